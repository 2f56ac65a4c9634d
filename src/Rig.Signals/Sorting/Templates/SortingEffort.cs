namespace Rig.Signals.Sorting;

/// <summary>How far the sorter goes after faint cells. Depths are shares of the threshold, by default 5 SDs.</summary>
/// <remarks>
/// Faint cells make most of the troughs, and so most of the work. A large array has too many for one core. There they
/// are matched only so that they are not taken for other cells.
/// </remarks>
/// <param name="LowestTrigger">No shallower trough is ever fitted.</param>
/// <param name="HighestTrigger">Every deeper trough is fitted.</param>
/// <param name="ShallowestUnit">A shallower template gets no id, and no trough is fitted for its sake.</param>
/// <param name="ShallowestSubtracted">A shallower template's spikes are left in the voltage, as noise.</param>
/// <param name="SpikesPerFaintLesson">A template that can get no id learns from one in this many spikes.</param>
/// <param name="OverlapWaitMs">
/// How long an event waits after its first fit, for the fits of later ones that overlap it. A large array's own work
/// delays its labels, so there is less time to spare.
/// </param>
/// <param name="MissesPerSeenMiss">
/// How many spikes a shallow unit misses for each that the waveforms show. A faint template that takes a cell's spike
/// has learnt from such spikes, and so seems surer of it than it should.
/// </param>
internal sealed record SortingEffort(
    float LowestTrigger,
    float HighestTrigger,
    float ShallowestUnit,
    float ShallowestSubtracted,
    int SpikesPerFaintLesson,
    double OverlapWaitMs,
    double MissesPerSeenMiss
)
{
    /// <summary>The most electrodes on which faint cells are sorted.</summary>
    public const int MostChannelsForFull = 512;

    /// <summary>Sorts every cell that can be told from the rest.</summary>
    public static SortingEffort Full { get; } =
        new(
            LowestTrigger: 0.58f,
            HighestTrigger: 0.8f,
            ShallowestUnit: 0.72f,
            ShallowestSubtracted: 0,
            SpikesPerFaintLesson: 2,
            OverlapWaitMs: 1,
            MissesPerSeenMiss: 2
        );

    /// <summary>Sorts only the cells that pass the threshold.</summary>
    public static SortingEffort Light { get; } =
        new(
            LowestTrigger: 0.76f,
            HighestTrigger: 0.92f,
            ShallowestUnit: 1.1f,
            ShallowestSubtracted: 1.1f,
            SpikesPerFaintLesson: 5,
            OverlapWaitMs: 0.55,
            MissesPerSeenMiss: 4
        );

    /// <summary>The effort for an array of some size.</summary>
    public static SortingEffort For(int channels) => channels <= MostChannelsForFull ? Full : Light;
}
