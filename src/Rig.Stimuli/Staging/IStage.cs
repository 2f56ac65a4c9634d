using Rig.Stimuli.Images;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Staging;

/// <summary>
/// The part of a rig that puts frames on the display. It shows epochs in order, shows the last one's background
/// between them, and reports every refresh.
/// </summary>
public interface IStage : IDisposable
{
    /// <summary>The renderer and the timing of this stage.</summary>
    StageInfo Info { get; }

    /// <summary>Queues an epoch. If it is queued in time, it follows the one before with no gap.</summary>
    /// <param name="epoch">The epoch's id, which must be higher than any before it.</param>
    /// <param name="scene">What the epoch shows.</param>
    /// <param name="images">The images that the scene shows, by content hash.</param>
    void Enqueue(int epoch, Scene scene, IReadOnlyDictionary<string, LinearImage> images);

    /// <summary>Ends the epoch being shown and drops queued ones, from the next frame.</summary>
    /// <param name="epoch">The highest id to stop. Later epochs are still shown.</param>
    void StopThrough(int epoch);

    /// <summary>Changes one of the <see cref="LiveValues"/>, from the next frame.</summary>
    /// <param name="slot">The index of the value.</param>
    /// <param name="value">The new value, in the units of the parameters that follow it.</param>
    void SetLive(int slot, float value);

    /// <summary>Takes the oldest report of a refresh, without waiting.</summary>
    /// <param name="frame">The report, if there is one.</param>
    /// <returns>False if every report so far has been taken.</returns>
    /// <exception cref="Core.DeviceException">The stage has stopped working.</exception>
    bool TryTake(out SubmittedFrame frame);

    /// <summary>
    /// Releases what the calling thread holds, such as an OpenGL context. A thread that may have drawn calls this
    /// before it ends.
    /// </summary>
    void LeaveThread() { }
}
