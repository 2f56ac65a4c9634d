using MessagePack;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Scenes;

namespace Rig.Recordings.Log;

/// <summary>An epoch, which is one showing of a scene. It is logged before any of its frames is shown.</summary>
/// <param name="Epoch">The number by which other records refer to the epoch.</param>
/// <param name="Step">The step that showed it, as in <see cref="StepStarted.Step"/>.</param>
/// <param name="Scene">The description from which each of its frames can be drawn again.</param>
/// <param name="OnsetFrame">The frame of the scene from which the trial's times count.</param>
/// <param name="StimulusFrames">The number of frames from the onset to the end of the stimulus.</param>
/// <param name="RestFrames">The number of background frames at its end that are no part of the trial.</param>
/// <param name="Conditions">
/// The numbers or words, by name, that set it apart from the step's other epochs, such as a spot's diameter.
/// </param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record EpochQueued(
    int Epoch,
    int Step,
    Scene Scene,
    int OnsetFrame,
    int StimulusFrames,
    int RestFrames,
    IReadOnlyDictionary<string, object> Conditions
) : LogRecord
{
    /// <summary>The filters in place and the background's light. Null if the rig has no light calibration.</summary>
    public LightLevel? Light { get; init; }
}

/// <summary>Marks the end of an epoch, and says whether it was shown as planned.</summary>
/// <param name="Epoch">The epoch's number, as in <see cref="EpochQueued.Epoch"/>.</param>
/// <param name="FramesShown">How many frames were shown: fewer than the scene has, if it was stopped.</param>
/// <param name="TimingFault">
/// Whether a frame of its trial was late, held or skipped, or samples were lost during the trial.
/// </param>
/// <param name="GapFrames">The number of background frames between the previous epoch and this one.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record EpochEnded(int Epoch, int FramesShown, bool TimingFault, long GapFrames) : LogRecord;

/// <summary>What is known about the timing of a frame.</summary>
[Flags]
public enum FrameMarks : byte
{
    /// <summary>The frame's time is an estimate, and no fault is known.</summary>
    None = 0,

    /// <summary>The photodiode saw the frame, so its time was measured.</summary>
    Verified = 1,

    /// <summary>The frame came at least one refresh late.</summary>
    Late = 2,

    /// <summary>The frame was never shown. Its onset is that of the next frame.</summary>
    Skipped = 4,
}

/// <summary>One frame as it reached the retina.</summary>
/// <param name="Sequence">Its number among all the frames of the run, background included.</param>
/// <param name="Epoch">The epoch that it belongs to, or −1 for the background between epochs.</param>
/// <param name="Frame">Its index within that epoch, from 0.</param>
/// <param name="OnsetSample">When its light began, as a sample index with a fractional part.</param>
/// <param name="Marks">Whether it was verified, late or skipped.</param>
public readonly record struct ShownFrame(long Sequence, int Epoch, int Frame, double OnsetSample, FrameMarks Marks);

/// <summary>Consecutive frames. Each array has one entry for each frame, which is compact on disk.</summary>
/// <param name="FirstSequence">The first frame's sequence number. The others follow it without a gap.</param>
/// <param name="Epochs">Each frame's epoch, or −1 for the background between epochs.</param>
/// <param name="Frames">Each frame's index within its epoch, from 0.</param>
/// <param name="OnsetSamples">When each frame's light began, as a sample index with a fractional part.</param>
/// <param name="Marks">Each frame's <see cref="FrameMarks"/>.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record FrameBatch(long FirstSequence, int[] Epochs, int[] Frames, double[] OnsetSamples, byte[] Marks)
    : LogRecord
{
    /// <summary>Packs one or more frames, whose sequence numbers must be consecutive, into a batch.</summary>
    public static FrameBatch Of(IReadOnlyList<ShownFrame> frames) =>
        new(
            FirstSequence: frames[0].Sequence,
            Epochs: [.. frames.Select(frame => frame.Epoch)],
            Frames: [.. frames.Select(frame => frame.Frame)],
            OnsetSamples: [.. frames.Select(frame => frame.OnsetSample)],
            Marks: [.. frames.Select(frame => (byte)frame.Marks)]
        );

    /// <summary>Returns the frames one by one, in the order shown.</summary>
    public IEnumerable<ShownFrame> Unpack()
    {
        for (var i = 0; i < Epochs.Length; i++)
            yield return new ShownFrame(FirstSequence + i, Epochs[i], Frames[i], OnsetSamples[i], (FrameMarks)Marks[i]);
    }
}

/// <summary>
/// A change of the live values, which are the numbers that a protocol may alter while an epoch is being shown. They
/// are all 0 at the start of an epoch, unless it has a change at frame 0.
/// </summary>
/// <param name="Epoch">The epoch's number, as in <see cref="EpochQueued.Epoch"/>.</param>
/// <param name="Frame">The first frame of the epoch that was drawn with these values.</param>
/// <param name="Values">All the live values. The first two move the whole scene in x and y, in µm.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record LiveChange(int Epoch, int Frame, float[] Values) : LogRecord;
