using Rig.Models.Gratings;

namespace Rig.Experiments.Analyses;

/// <summary>One unit's responses to the reversing gratings of one bar width.</summary>
/// <param name="BarUm">The width of a bar in µm, which is half the grating's period.</param>
/// <param name="Phases">The response at each spatial phase at which it could be measured; at least one.</param>
internal sealed record BarResponses(double BarUm, IReadOnlyList<Harmonics> Phases)
{
    /// <summary>The response at the phase whose mean cycle has the highest peak.</summary>
    public Harmonics Strongest => Phases.MaxBy(phase => phase.CycleAverage.Max())!;

    /// <summary>The height of that peak, in spikes/s or pA.</summary>
    public double PeakRate => Strongest.CycleAverage.Max();
}
