using Rig.Stimuli.Images;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Staging;

/// <summary>What the stage did on one refresh.</summary>
/// <param name="Sequence">Counts every frame submitted, background too; the marker codes it.</param>
/// <param name="Epoch">The epoch shown, or −1 for the background.</param>
/// <param name="Frame">The frame of that epoch's scene.</param>
/// <param name="FinishedEpoch">Epochs up to this one will show no further frame after this.</param>
/// <param name="MissedRefreshes">Refreshes that, by the stage's own clock, passed without a new frame just before this one.</param>
/// <param name="Timestamp">When it was handed to the display, in <see cref="System.Diagnostics.Stopwatch"/> ticks.</param>
public readonly record struct SubmittedFrame(
    long Sequence,
    int Epoch,
    int Frame,
    int FinishedEpoch,
    int MissedRefreshes,
    long Timestamp,
    LiveValues Live
);

/// <summary>What a recording needs to know about its stage.</summary>
/// <param name="RefreshHz">Measured, on a real display.</param>
/// <param name="Vsync">False if frames were paced by a timer, so may tear.</param>
public sealed record StageInfo(string Renderer, double RefreshHz, bool Vsync);

/// <summary>Shows epochs in order, and between them the background of the last one.</summary>
public interface IStage : IDisposable
{
    StageInfo Info { get; }

    /// <summary>Queues an epoch, to follow the one before with no gap. Ids rise.</summary>
    void Enqueue(int epoch, Scene scene, IReadOnlyDictionary<string, LinearImage> images);

    /// <summary>Ends or drops every epoch up to this one, from the next frame.</summary>
    void StopThrough(int epoch);

    /// <summary>Changes one of the <see cref="LiveValues"/> from the next frame.</summary>
    void SetLive(int slot, float value);

    /// <summary>The oldest report not yet taken.</summary>
    /// <exception cref="Core.DeviceException">The stage has died.</exception>
    bool TryTake(out SubmittedFrame frame);

    /// <summary>Called by a thread that may have drawn, before it ends.</summary>
    void LeaveThread() { }
}
