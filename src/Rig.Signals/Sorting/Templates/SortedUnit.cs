using Rig.Core;

namespace Rig.Signals.Sorting;

/// <summary>A unit that the sorter has found, and how far it can be trusted to be one cell.</summary>
/// <param name="Id">The number that its spikes carry in <see cref="Spike.Unit"/>. No other unit ever has it.</param>
/// <param name="Channel">The electrode on which its spikes are largest.</param>
/// <param name="Position">
/// Where it lies on the array: the mean position of its electrodes, weighted by the square of its trough on each.
/// </param>
/// <param name="Spikes">How many spikes its template has matched, those of the learning time too.</param>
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
    private const double MinGoodSnr = 5;
    private const int MinGoodSpikes = 30;
    private const double MaxGoodErrorShare = 0.1;
    private const double MaxGoodViolations = 0.02;
    private const double MinGoodStability = 0.5;
    private const double MinGoodLabelledShare = 0.75;

    /// <summary>The estimated share of its cell's spikes that it does not get.</summary>
    public double MissedShare { get; init; }

    /// <summary>The estimated share of its spikes that are not its cell's.</summary>
    public double Contamination { get; init; }

    /// <summary>
    /// The share of the last five minutes, or of all the time so far if that is less, in which it has had its id.
    /// Before then its spikes had no unit, or were mixed with those of a cell that has since been split off.
    /// </summary>
    public double LabelledShare { get; init; } = 1;

    /// <summary>Its mean spike over the whole array; null until enough of its spikes have been averaged.</summary>
    public ElectricalImage? Image { get; init; }

    /// <summary>
    /// Whether it is likely to be one whole cell. It has at least 30 spikes, and its trough is at least 5 SDs deep. Its
    /// misses and its contamination are each at most 10%, at most 2% of its intervals are too short, its stability is
    /// at least 0.5, and its labelled share at least 0.75.
    /// </summary>
    public bool IsGood =>
        Snr >= MinGoodSnr
        && Spikes >= MinGoodSpikes
        && Math.Max(MissedShare, Contamination) <= MaxGoodErrorShare
        && RefractoryViolations <= MaxGoodViolations
        && LabelledShare >= MinGoodLabelledShare
        && Stability >= MinGoodStability;
}

/// <summary>
/// Where on the array a unit's mean spike shows, which traces its soma and its axon. It never changes.
/// </summary>
/// <param name="Channels">The electrodes on which it stands out from the noise.</param>
/// <param name="PeakUv">Its trough on each of them, or its peak where the spike is mostly positive.</param>
/// <param name="DelayMs">When that comes on each, after the trough on the unit's own electrode.</param>
/// <param name="Spikes">How many spikes it is the mean of.</param>
public sealed record ElectricalImage(
    IReadOnlyList<int> Channels,
    IReadOnlyList<float> PeakUv,
    IReadOnlyList<float> DelayMs,
    int Spikes
);
