namespace Rig.Models.Fields;

/// <summary>What <see cref="SpikeTriggeredAverages"/> keeps for one unit, whether it has sums or is waiting.</summary>
/// <param name="window">The checks to average at first.</param>
internal sealed class AveragedUnit(CheckWindow window)
{
    // A minute at 30 Hz.
    private const int FirstTurnFrames = 1800;

    /// <summary>The checks that are averaged, or will be when the unit has sums.</summary>
    public CheckWindow Window { get; set; } = window;

    /// <summary>
    /// True once the window has been placed on the unit's field. The unit then no longer takes turns.
    /// </summary>
    public bool IsFocused { get; set; }

    /// <summary>The running sums, or null while the unit waits for memory.</summary>
    public UnitSums? Sums { get; set; }

    /// <summary>The frame at which the unit was last given memory.</summary>
    public long TurnStartFrame { get; set; }

    /// <summary>
    /// For how many frames the unit may keep its memory without showing a peak, if others are waiting.
    /// </summary>
    public long TurnFrames { get; set; } = FirstTurnFrames;

    /// <summary>The number of spikes at which the unit's average is next searched for a peak.</summary>
    public int NextSearchSpikes { get; set; }
}
