using System.Numerics;

namespace Rig.Experiments.Searches;

/// <summary>How a cell answered a pair of sides, cycle by cycle, in spikes/s or pA.</summary>
/// <param name="Pair">What was shown.</param>
/// <param name="Imbalance">
/// The upper side's response less the lower side's. That is F1 if they flickered against each other, and the difference
/// of their mean responses if they flickered in turn.
/// </param>
internal sealed record PairResponse(SidePair Pair, IReadOnlyList<Complex> Imbalance)
{
    /// <summary>The mean of <see cref="Imbalance"/> over the cycles.</summary>
    public Complex MeanImbalance { get; } = Imbalance.Aggregate(Complex.Add) / Imbalance.Count;
}
