using MessagePack;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Scenes;

namespace Rig.Recordings.Log;

/// <summary>An epoch, written before any of it is shown.</summary>
/// <param name="OnsetFrame">The frame from which its trial's times count.</param>
/// <param name="StimulusFrames">Frames from the onset to the end of the visuals.</param>
/// <param name="RestFrames">Frames of background at its end that are no part of its trial.</param>
/// <param name="Conditions">Numbers or words that set it apart from its neighbours.</param>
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
    /// <summary>The filters in place and the light at its background; null if the rig has no light calibration.</summary>
    public LightLevel? Light { get; init; }
}

/// <param name="FramesShown">Fewer than the scene has if it was stopped.</param>
/// <param name="TimingFault">A frame of its trial was late, held or skipped, or samples were lost during it.</param>
/// <param name="GapFrames">Frames of background between the epoch before and this one.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record EpochEnded(int Epoch, int FramesShown, bool TimingFault, long GapFrames) : LogRecord;

[Flags]
public enum FrameMarks : byte
{
    /// <summary>Its time is an estimate.</summary>
    None = 0,

    /// <summary>The photodiode saw it.</summary>
    Verified = 1,

    /// <summary>It came at least one refresh late.</summary>
    Late = 2,

    /// <summary>It was never shown. Its onset is that of the next frame.</summary>
    Skipped = 4,
}

/// <summary>One frame as it reached the retina.</summary>
/// <param name="Epoch">−1 for the background between epochs.</param>
public readonly record struct ShownFrame(long Sequence, int Epoch, int Frame, double OnsetSample, FrameMarks Marks);

/// <summary>Consecutive frames, stored by column.</summary>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record FrameBatch(long FirstSequence, int[] Epochs, int[] Frames, double[] OnsetSamples, byte[] Marks)
    : LogRecord
{
    public static FrameBatch Of(IReadOnlyList<ShownFrame> frames) =>
        new(
            frames[0].Sequence,
            [.. frames.Select(f => f.Epoch)],
            [.. frames.Select(f => f.Frame)],
            [.. frames.Select(f => f.OnsetSample)],
            [.. frames.Select(f => (byte)f.Marks)]
        );

    public IEnumerable<ShownFrame> Unpack() =>
        Epochs.Select(
            (epoch, i) => new ShownFrame(FirstSequence + i, epoch, Frames[i], OnsetSamples[i], (FrameMarks)Marks[i])
        );
}

/// <summary>The live values from this frame of this epoch on. Every epoch starts from zeros unless it has one of these at frame 0.</summary>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record LiveChange(int Epoch, int Frame, float[] Values) : LogRecord;
