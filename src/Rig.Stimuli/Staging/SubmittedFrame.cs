using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Staging;

/// <summary>A stage's report of what it handed to the display for one refresh.</summary>
/// <param name="Sequence">
/// The number of refreshes submitted before this one, background included. It sets the photodiode marker's level.
/// </param>
/// <param name="Epoch">The id of the epoch shown, or −1 for the background between epochs.</param>
/// <param name="Frame">The frame of that epoch's scene; in pattern mode, the first frame of the refresh.</param>
/// <param name="FinishedEpoch">Epochs up to this id will show no frame after this one; −1 if none has ended.</param>
/// <param name="MissedRefreshes">
/// The number of refreshes just before this one that, by the stage's own clock, passed without a new frame.
/// </param>
/// <param name="Timestamp">When it was handed over, in <see cref="System.Diagnostics.Stopwatch"/> ticks.</param>
/// <param name="Live">The live values with which it was drawn.</param>
public readonly record struct SubmittedFrame(
    long Sequence,
    int Epoch,
    int Frame,
    int FinishedEpoch,
    int MissedRefreshes,
    long Timestamp,
    LiveValues Live
);
