using Rig.Core;

namespace Rig.Signals.Photodiode;

/// <summary>Judges whether the holds and skips of a path are the display's, or a dropout of the light.</summary>
/// <remarks>
/// A held or skipped frame is believed only if the signal around it is clean. One that lies next to a step that nothing
/// explains is taken for a dropout. So are more than three skipped frames close together. In the four-level code, so is
/// a skip of three frames at once, or a skip near a hold of more than three extra refreshes. So, lastly, are
/// separate holds and skips that cancel out, unless every step among them fits closely: the display keeps its count
/// through a dropout, whose edges fall between the refreshes.
/// </remarks>
internal static class PathChecks
{
    // More skips than this, within this many frames, are taken for a dropout.
    private const int MaxSkippedFrames = 3;
    private const int SkipWindowFrames = 6;

    /// <summary>Holds and skips that cancel out within this many refreshes may be a dropout.</summary>
    private const int CancellingRefreshes = 8;

    /// <summary>A hold of more extra refreshes than this is taken for a dropout if there is a skip near it.</summary>
    private const int MaxHeldRefreshesNearSkip = 3;

    /// <summary>
    /// In places the levels repeat every three or four frames. A skip of this many frames looks there like the next
    /// frame or like a hold, so it cannot be located.
    /// </summary>
    private const int AmbiguousSkipFrames = 3;

    /// <summary>Whether the first refresh of a path could be part of a dropout.</summary>
    /// <param name="path">The undecided refreshes.</param>
    /// <param name="isNearMisfit">Whether a step in the path, or just before it, fits no frame.</param>
    /// <param name="code">The marker's code.</param>
    public static bool IsStartDoubtful(ReadOnlySpan<Hypothesis> path, bool isNearMisfit, MarkerCode code)
    {
        // A frame whose step does not fit is known only by counting, which needs regular frames after it.
        if (path[0].IsNextFrame)
            return path[0].IsMisfit && HasFault(path);
        return isNearMisfit || StartsLikeDropout(path, code);
    }

    /// <summary>How many refreshes at the start of a path each bring the next frame, with a step that fits.</summary>
    public static int RegularFrames(ReadOnlySpan<Hypothesis> path)
    {
        var count = 0;
        while (count < path.Length && path[count].IsNextFrame && !path[count].IsMisfit)
            count++;
        return count;
    }

    /// <summary>Whether a path holds or skips any frame.</summary>
    private static bool HasFault(ReadOnlySpan<Hypothesis> path)
    {
        foreach (var hypothesis in path)
        {
            if (!hypothesis.IsNextFrame)
                return true;
        }

        return false;
    }

    /// <summary>
    /// Whether a path starts with a burst of skips, a long skip, or a long hold and a skip. A brief dropout can pass
    /// for any of these, with invented frames in between.
    /// </summary>
    private static bool StartsLikeDropout(ReadOnlySpan<Hypothesis> path, MarkerCode code)
    {
        var frames = 0;
        var skippedFrames = 0;
        var heldRefreshes = 0;
        var hasLongHold = false;
        for (var i = 0; i < path.Length && frames < SkipWindowFrames; i++)
        {
            if (path[i].IsNewFrame)
                frames++;
            skippedFrames += path[i].SkippedFrames;

            heldRefreshes = path[i].IsNewFrame ? 0 : heldRefreshes + 1;
            if (heldRefreshes > MaxHeldRefreshesNearSkip)
                hasLongHold = true;
        }

        if (skippedFrames > MaxSkippedFrames)
            return true;

        // The binary code cannot measure a single fault exactly, so there its size is no evidence.
        if (code == MarkerCode.Binary)
            return false;
        var cannotBeLocated = path[0].SkippedFrames >= AmbiguousSkipFrames || (hasLongHold && skippedFrames > 0);
        return cannotBeLocated || StartsWithFaultsThatCancel(path);
    }

    /// <summary>
    /// Whether a path leaves the count and soon comes back to it, with a step that fits only loosely.
    /// </summary>
    private static bool StartsWithFaultsThatCancel(ReadOnlySpan<Hypothesis> path)
    {
        var framesAhead = 0;
        var newFrames = 0;
        var hasOutlier = false;
        for (var i = 0; i < Math.Min(path.Length, CancellingRefreshes); i++)
        {
            framesAhead += path[i].Advance - 1;
            newFrames += path[i].IsNewFrame ? 1 : 0;
            hasOutlier |= path[i].IsOutlier;
            if (framesAhead != 0)
                continue;

            // A frame that is held in the place of the next ones is a single fault, and keeps its own time.
            var isOneFault = newFrames == 1 && path[i].IsNewFrame;
            var isNextOutlier = i + 1 < path.Length && path[i + 1].IsOutlier;
            return !isOneFault && (hasOutlier || isNextOutlier);
        }

        return false;
    }
}
