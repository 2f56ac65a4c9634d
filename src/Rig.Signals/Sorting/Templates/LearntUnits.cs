namespace Rig.Signals.Sorting;

/// <summary>What a sorter has learnt of a piece of tissue, from which another can go on. It never changes.</summary>
/// <param name="Units">The units in order of id, without those merged away.</param>
/// <param name="NextId">The id for the next new unit. Every lower one has been used.</param>
/// <param name="MergedInto">The ids of duplicates, each with the older id that took over its spikes.</param>
/// <param name="NoiseUv">The SD of each electrode's filtered noise, or 0 if it was never measured.</param>
public sealed record LearntUnits(
    IReadOnlyList<LearntUnit> Units,
    int NextId,
    IReadOnlyDictionary<int, int> MergedInto,
    IReadOnlyList<float> NoiseUv
);

/// <summary>One unit's waveforms, and the counts from which its quality is worked out.</summary>
/// <param name="Id">The number that its spikes carry.</param>
/// <param name="Waveforms">A mean waveform for each electrode on which its spikes can be deepest.</param>
/// <param name="Spikes">How many spikes have been labelled with its id.</param>
/// <param name="RefractorySpikes">How many of those came within 1.5 ms of the one before.</param>
/// <param name="AmplitudeUv">The running mean of the depth of its spikes.</param>
/// <param name="SmallestAmplitudeUv">The least that mean has been, or 0 while there are too few spikes.</param>
/// <param name="LargestAmplitudeUv">The most that mean has been, or 0 while there are too few spikes.</param>
public sealed record LearntUnit(
    int Id,
    IReadOnlyList<MeanWaveform> Waveforms,
    long Spikes,
    long RefractorySpikes,
    double AmplitudeUv,
    double SmallestAmplitudeUv,
    double LargestAmplitudeUv
)
{
    /// <summary>Its mean rate in spikes a second; 0 if that is not known.</summary>
    public double RateHz { get; init; }

    /// <summary>The share of its cell's detected spikes that were going elsewhere; null if that is not known.</summary>
    public double? ConfusedShare { get; init; }

    /// <summary>The share of its spikes that were thought to be other cells'; null if that is not known.</summary>
    public double? Contamination { get; init; }
}

/// <summary>The mean band-passed voltage around some spikes of a unit.</summary>
/// <param name="Channels">The electrodes. The spikes are deepest on the first.</param>
/// <param name="ValuesUv">The same number of points for each electrode, one electrode after another.</param>
/// <param name="PointMs">The time from one point to the next.</param>
/// <param name="TroughPoint">The point on which the first electrode's trough falls, from 0.</param>
/// <param name="Spikes">How many spikes it is the mean of.</param>
public sealed record MeanWaveform(
    IReadOnlyList<int> Channels,
    IReadOnlyList<float> ValuesUv,
    double PointMs,
    int TroughPoint,
    int Spikes
);
