namespace Rig.Signals.Photodiode;

/// <summary>
/// Turns decided refreshes into numbered frames, and reports each frame once the next has replaced it.
/// </summary>
/// <param name="codePeriodFrames">The number of frames after which the marker's code repeats.</param>
internal sealed class FrameReporter(int codePeriodFrames)
{
    /// <summary>The frame of the last decided refresh, which has yet to be reported.</summary>
    private SeenFrame? currentFrame;

    /// <summary>The number of the latest frame submitted to the display, or −1 if there is none.</summary>
    public long NewestSubmittedSequence { get; set; } = -1;

    /// <summary>The frame of the last decided refresh, or −1 before the first.</summary>
    public long LastSequence { get; private set; } = -1;

    /// <summary>When the last decided refresh began.</summary>
    public double LastOnsetSample { get; private set; } = double.NegativeInfinity;

    /// <summary>Accepts a hypothesis about the next refresh, and reports any frame that it ends.</summary>
    public void Decide(Hypothesis hypothesis, double onsetSample, List<SeenFrame> seen)
    {
        if (currentFrame is not { } frame)
        {
            currentFrame = new SeenFrame(
                SequenceAt(hypothesis.Position),
                onsetSample,
                Refreshes: 1,
                AfterDropout: true
            );
        }
        else if (hypothesis.IsNewFrame)
        {
            seen.Add(frame);
            currentFrame = new SeenFrame(frame.Sequence + hypothesis.Advance, onsetSample, Refreshes: 1);
        }
        else
        {
            currentFrame = frame with { Refreshes = frame.Refreshes + 1 };
        }

        LastSequence = currentFrame.Value.Sequence;
        LastOnsetSample = onsetSample;
    }

    /// <summary>Leaves the frame of the last decided refresh unreported.</summary>
    public void DropCurrentFrame() => currentFrame = null;

    /// <summary>
    /// Reports the frame of the last decided refresh, whose end was not seen and which is not called held.
    /// </summary>
    public void EndStretch(List<SeenFrame> seen)
    {
        if (currentFrame is { } frame)
            seen.Add(frame with { Refreshes = 1 });
        currentFrame = null;
    }

    /// <summary>The latest frame submitted that has this position in the code; negative if there is none.</summary>
    public long SequenceAt(int position)
    {
        var framesBack = (NewestSubmittedSequence - position + codePeriodFrames) % codePeriodFrames;
        return NewestSubmittedSequence - framesBack;
    }
}
