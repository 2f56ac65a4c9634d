using Rig.Core;

namespace Rig.Signals.Sorting;

/// <summary>A unit that the sorter has found, and how far it can be trusted to be one cell.</summary>
/// <param name="Id">The number that its spikes carry in <see cref="Spike.Unit"/>. No other unit ever has it.</param>
/// <param name="Channel">The electrode on which its spikes are largest.</param>
/// <param name="Position">
/// Where it lies on the array: the mean position of its electrodes, weighted by the square of its trough on each.
/// </param>
/// <param name="Spikes">How many spikes have been labelled with its id.</param>
/// <param name="Snr">The depth of its trough in SDs of the noise, or 0 while that noise is unknown.</param>
/// <param name="RefractoryViolations">The share of its intervals between spikes that are under 1.5 ms.</param>
/// <param name="Stability">
/// The smallest size that its spikes have had, as a share of the largest. Both are means over about 200 spikes.
/// </param>
public sealed record SortedUnit(
    int Id,
    int Channel,
    PointUm Position,
    long Spikes,
    double Snr,
    double RefractoryViolations,
    double Stability
)
{
    private const double MinGoodSnr = 7;
    private const double MaxGoodViolations = 0.02;
    private const double MinGoodStability = 0.5;

    /// <summary>The estimated share of its cell's spikes that it does not get.</summary>
    public double MissedShare { get; init; }

    /// <summary>The estimated share of its spikes that are not its cell's.</summary>
    public double Contamination { get; init; }

    /// <summary>x</summary>
    public string Debug { get; init; } = "";

    /// <summary>
    /// Whether it is likely to be one whole cell: its trough is at least 7 SDs deep, at most 2% of its intervals are
    /// too short, and its stability is at least 0.5.
    /// </summary>
    public bool IsGood =>
        Snr >= MinGoodSnr && RefractoryViolations <= MaxGoodViolations && Stability >= MinGoodStability;
}
