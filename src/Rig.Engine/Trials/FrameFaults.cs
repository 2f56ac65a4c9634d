using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Judges whether a refresh changed the light. One that is late during the background does not.</summary>
internal static class FrameFaults
{
    /// <summary>Whether a refresh came late, and so prolonged a frame of the stimulus.</summary>
    public static bool ProlongsStimulus(EpochQueued epoch, in ShownFrame refresh, int framesPerRefresh)
    {
        // A late frame prolongs the one before it, so the first frame may be late and the one after the last may not.
        var framesSinceOnset = FramesSinceOnset(epoch, refresh.Frame, framesPerRefresh);
        var followsStimulusFrame = framesSinceOnset > 0 && framesSinceOnset <= epoch.StimulusFrames;
        return followsStimulusFrame && refresh.Marks.HasFlag(FrameMarks.Late);
    }

    /// <summary>Whether a refresh holds a frame of the stimulus.</summary>
    public static bool ShowsStimulus(EpochQueued epoch, in ShownFrame refresh, int framesPerRefresh)
    {
        var framesSinceOnset = FramesSinceOnset(epoch, refresh.Frame, framesPerRefresh);
        return framesSinceOnset >= 0 && framesSinceOnset < epoch.StimulusFrames;
    }

    /// <summary>How many frames of a trial's stimulus were prolonged or skipped.</summary>
    /// <param name="epoch">The trial's epoch.</param>
    /// <param name="refreshes">The trial's refreshes, and then the one after it.</param>
    /// <param name="framesPerRefresh">More than 1 on a projector in pattern mode.</param>
    public static int Count(EpochQueued epoch, IReadOnlyList<ShownFrame> refreshes, int framesPerRefresh)
    {
        var faults = 0;
        for (var i = 0; i < refreshes.Count; i++)
        {
            // The last refresh may be numbered within another epoch.
            var refresh = refreshes[i] with { Frame = refreshes[0].Frame + (i * framesPerRefresh) };
            var isLate = i > 0 && ProlongsStimulus(epoch, refresh, framesPerRefresh);
            var isSkipped = i < refreshes.Count - 1 && refresh.Marks.HasFlag(FrameMarks.Skipped);
            if (isLate || (isSkipped && ShowsStimulus(epoch, refresh, framesPerRefresh)))
                faults += framesPerRefresh;
        }
        return faults;
    }

    private static int FramesSinceOnset(EpochQueued epoch, int frame, int framesPerRefresh)
    {
        // The stimulus may start or end within a refresh, which is then judged as if it did so at that edge.
        var nearestInStimulus = Math.Clamp(frame, epoch.OnsetFrame, epoch.OnsetFrame + epoch.StimulusFrames);
        var reach = framesPerRefresh - 1;
        return Math.Clamp(nearestInStimulus, frame - reach, frame + reach) - epoch.OnsetFrame;
    }
}
