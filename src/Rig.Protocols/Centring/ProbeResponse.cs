using System.Numerics;

namespace Rig.Experiments.Searches;

/// <summary>How a cell answered a probe, in spikes/s or pA.</summary>
/// <param name="Probe">What was shown.</param>
/// <param name="Cycles">The F1 of each cycle, as it would be with a <see cref="Probe.Sign"/> of 1.</param>
/// <param name="Mean">The mean response over the cycles.</param>
internal sealed record ProbeResponse(Probe Probe, IReadOnlyList<Complex> Cycles, double Mean)
{
    /// <summary>The mean F1 over the cycles.</summary>
    public Complex F1 { get; } = Cycles.Aggregate(Complex.Add) / Cycles.Count;

    /// <summary>The degrees of freedom of the scatter between the cycles, in both parts of F1 together.</summary>
    public int Freedom => 2 * (Cycles.Count - 1);

    /// <summary>The sum of the cycles' squared distances from their mean.</summary>
    public double SumOfSquares => Cycles.Sum(cycle => Math.Pow((cycle - F1).Magnitude, 2));
}
