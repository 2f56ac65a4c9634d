using System.Runtime.InteropServices;
using Rig.Core;

namespace Rig.Signals.Photodiode;

/// <summary>
/// Turns a photodiode's samples into the number and onset of each frame that carried a <see cref="FrameMarker"/>.
/// </summary>
/// <remarks>
/// <para>
/// The <see cref="FrameClock"/> finds the display's refreshes, and the step in the signal at each. The
/// <see cref="CodeSearch"/> locks on to the marker's code in those steps. This takes about 1.2 s at 60 Hz, and the
/// frames shown meanwhile are then reported too. From there the <see cref="CodeTrellis"/> finds the frames, holds and
/// skips that best explain each new step, and the <see cref="StepModel"/> keeps learning the sensor from them. A
/// refresh stays undecided until enough later frames confirm it, so a frame is reported about 8 frames after its onset
/// (22 in the binary code).
/// </para>
/// <para>
/// A held or skipped frame is reported only if the signal around it is clean. One that lies next to a step that nothing
/// explains is treated as a dropout: the lock is given up, and the search starts again. So is a hold of over 0.4 s, or
/// more than three skipped frames close together. In the four-level code, so is a skip of three frames at once, or a
/// skip near a hold of more than three extra refreshes. A dropout of up to four refreshes can give the same steps as
/// a short hold and a skip, and is then reported as those.
/// </para>
/// </remarks>
public sealed class PhotodiodeDecoder
{
    // How many later frames must confirm a refresh. Each frame of the binary code says less, so it needs more.
    private const int LevelsConfirmingFrames = 6;
    private const int BinaryConfirmingFrames = 20;

    private const double LongestHoldSeconds = 0.4;
    private const int RefreshesPerSearch = 8;

    /// <summary>The lock is given up if more of the undecided steps than this fit no frame.</summary>
    private const int MaxMisfits = 3;

    // More skips than this, within this many frames, are taken for a dropout.
    private const int MaxSkippedFrames = 3;
    private const int SkipWindowFrames = 6;

    /// <summary>A hold of more extra refreshes than this is taken for a dropout if there is a skip near it.</summary>
    private const int MaxHeldRefreshesNearSkip = 3;

    /// <summary>
    /// In places the levels repeat every three or four frames. A skip of this many frames looks there like the next
    /// frame or like a hold, so it cannot be located.
    /// </summary>
    private const int AmbiguousSkipFrames = 3;

    /// <summary>When the lock is lost, this many frames before the trouble are dropped along with it.</summary>
    private const int SuspectFrames = 2;

    /// <summary>The trellis needs one column more than the refreshes that it traces back.</summary>
    private const int MaxTraceableRefreshes = CodeTrellis.Depth - 1;

    private readonly MarkerCode code;
    private readonly FrameClock clock;
    private readonly StepModel model;
    private readonly CodeTrellis trellis;
    private readonly CodeSearch search;
    private readonly int codePeriodFrames;
    private readonly int confirmingFrames;
    private readonly int maxUndecidedRefreshes;
    private readonly List<Refresh> newRefreshes = new(CodeTrellis.Depth);
    private readonly Hypothesis[] pathBuffer = new Hypothesis[CodeTrellis.Depth];

    /// <summary>The latest refreshes, oldest first, whose frames are not yet certain.</summary>
    private readonly List<Refresh> undecided = new(CodeTrellis.Depth);

    /// <summary>The frame of the last decided refresh. It is reported once another frame replaces it.</summary>
    private SeenFrame? currentFrame;

    private long newestSubmittedSequence = -1;
    private long lastDecidedSequence = -1;
    private double lastDecidedOnsetSample = double.NegativeInfinity;
    private double lastDecidedStep;
    private int refreshesSinceMisfit;
    private int refreshesUntilSearch;

    /// <summary>Makes a decoder that has yet to find the marker.</summary>
    /// <param name="sampleRateHz">Samples a second of the photodiode's signal.</param>
    /// <param name="nominalRefreshHz">The display's refresh rate, which must be right to within 2%.</param>
    /// <param name="code">The code in which the marker numbers the frames.</param>
    /// <exception cref="ArgumentOutOfRangeException">A refresh would not last from 8 to 50,000 samples.</exception>
    public PhotodiodeDecoder(double sampleRateHz, double nominalRefreshHz, MarkerCode code = MarkerCode.Levels)
    {
        this.code = code;
        clock = new FrameClock(sampleRateHz, nominalRefreshHz);
        model = new StepModel(code);
        trellis = new CodeTrellis(code, model);
        search = new CodeSearch(model, trellis);

        codePeriodFrames = FrameMarker.Symbols(code).Length;
        confirmingFrames = code == MarkerCode.Binary ? BinaryConfirmingFrames : LevelsConfirmingFrames;
        var longestHoldRefreshes = (int)(LongestHoldSeconds * nominalRefreshHz);
        maxUndecidedRefreshes = Math.Min(confirmingFrames + longestHoldRefreshes, MaxTraceableRefreshes);
    }

    /// <summary>Whether frames are being identified, as of the last sample given.</summary>
    public PhotodiodeState State { get; private set; }

    /// <summary>The measured refresh rate, or the nominal one until the refreshes are found.</summary>
    public double RefreshHz => clock.RefreshHz;

    /// <summary>The SD of the times of single edges about the fitted clock, or 0 until that is found.</summary>
    public double JitterSamples => clock.JitterSamples;

    /// <summary>Takes the next samples, and reports the frames that they make certain.</summary>
    /// <param name="samples">Any number of samples, in any units.</param>
    /// <param name="firstSample">The index of the first, which jumps ahead where samples were lost.</param>
    /// <param name="newestSequence">
    /// The number of the latest frame submitted to the display, or −1 if there is none. The code repeats, and this
    /// tells its repeats apart, so it must be under 800 frames ahead of any of the samples.
    /// </param>
    /// <param name="seen">The frames are appended to this list, in order.</param>
    public void Process(ReadOnlySpan<float> samples, long firstSample, long newestSequence, List<SeenFrame> seen)
    {
        newestSubmittedSequence = newestSequence;
        if (firstSample != clock.NextSample)
        {
            LoseLock(seen);
            clock.Restart(firstSample);
        }

        // The clock is stepped one event at a time, so that nothing depends on where the blocks end.
        while (!samples.IsEmpty)
        {
            var count = (int)Math.Min(samples.Length, clock.SamplesUntilDue);
            newRefreshes.Clear();
            clock.Process(samples[..count], clock.NextSample, newRefreshes);
            samples = samples[count..];

            foreach (var refresh in newRefreshes)
                AddRefresh(refresh, seen);
            if (!clock.IsLocked)
                LoseLock(seen);
        }
    }

    /// <summary>Ends the signal, and reports the frames still awaiting confirmation, up to any misfit.</summary>
    internal void Flush(List<SeenFrame> seen)
    {
        if (State != PhotodiodeState.Locked)
            return;

        var path = BestPath();
        var fittingRefreshes = 0;
        while (fittingRefreshes < path.Length && !path[fittingRefreshes].IsMisfit)
            fittingRefreshes++;

        ReportLastFrames(path[..fittingRefreshes], seen);
        State = PhotodiodeState.Searching;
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

    private void AddRefresh(Refresh refresh, List<SeenFrame> seen)
    {
        if (refresh.IsFirst)
        {
            undecided.Clear();
            refreshesUntilSearch = 0;
        }

        if (State == PhotodiodeState.Locked)
            AddWhileLocked(refresh, seen);
        else
            AddWhileSearching(refresh, seen);
    }

    private void AddWhileLocked(Refresh refresh, List<SeenFrame> seen)
    {
        var previousStep = undecided.Count > 0 ? undecided[^1].Step : lastDecidedStep;
        trellis.Add(refresh.Step, previousStep);
        undecided.Add(refresh);
        DecideConfirmedRefreshes(seen);
    }

    private void AddWhileSearching(Refresh refresh, List<SeenFrame> seen)
    {
        // When the clock locks again it looks back, perhaps over refreshes that have been decided.
        var isNew = refresh.OnsetSample > lastDecidedOnsetSample + (clock.PeriodSamples / 2);
        if (!isNew)
            return;

        if (undecided.Count == MaxTraceableRefreshes)
            undecided.RemoveAt(0);
        undecided.Add(refresh);
        if (refresh.IsBacklog)
            return;

        refreshesUntilSearch--;
        if (refreshesUntilSearch <= 0)
        {
            refreshesUntilSearch = RefreshesPerSearch;
            TryToLock(seen);
        }
    }

    /// <summary>Looks for the code in the undecided refreshes, and locks if it is there.</summary>
    private void TryToLock(List<SeenFrame> seen)
    {
        if (newestSubmittedSequence < 0)
            return;

        var path = pathBuffer.AsSpan(0, undecided.Count);
        if (!search.TryFind(CollectionsMarshal.AsSpan(undecided), path, out var start))
            return;

        // Frames never go backwards, so such a match would be false.
        if (SequenceAt(path[start].Position) <= lastDecidedSequence)
            return;

        lastDecidedStep = start > 0 ? undecided[start - 1].Step : 0;
        undecided.RemoveRange(0, start);
        State = PhotodiodeState.Locked;
        refreshesSinceMisfit = confirmingFrames;
        DecideConfirmedRefreshes(seen);
    }

    /// <summary>Decides the refreshes that enough later frames confirm, or gives up the lock.</summary>
    private void DecideConfirmedRefreshes(List<SeenFrame> seen)
    {
        var path = BestPath();
        var undecidedFrames = 0;
        var undecidedMisfits = 0;
        foreach (var hypothesis in path)
        {
            if (hypothesis.IsNewFrame)
                undecidedFrames++;
            if (hypothesis.IsMisfit)
                undecidedMisfits++;
        }

        var decidedRefreshes = 0;
        while (undecidedFrames > confirmingFrames)
        {
            var oldest = path[decidedRefreshes];
            if (IsStartDoubtful(path[decidedRefreshes..], undecidedMisfits))
                break;

            LearnFrom(oldest, undecided[0].Step);
            DecideOldestRefresh(oldest, seen);
            decidedRefreshes++;
            if (oldest.IsNewFrame)
                undecidedFrames--;
            if (oldest.IsMisfit)
                undecidedMisfits--;
        }

        if (decidedRefreshes > 0)
            trellis.Commit(refreshesBack: undecided.Count);

        var stoppedInDoubt = undecidedFrames > confirmingFrames;
        var isHeldTooLong = undecided.Count >= maxUndecidedRefreshes;
        if (stoppedInDoubt || isHeldTooLong || undecidedMisfits > MaxMisfits || !model.HasClearLevels)
            LoseLock(seen);
    }

    /// <summary>Whether the first refresh of a path could be part of a dropout.</summary>
    private bool IsStartDoubtful(ReadOnlySpan<Hypothesis> path, int misfitsInPath)
    {
        // A frame whose step does not fit is known only by counting, which needs regular frames after it.
        if (path[0].IsNextFrame)
            return path[0].IsMisfit && HasFault(path);

        var isNearMisfit = misfitsInPath > 0 || refreshesSinceMisfit < confirmingFrames;
        return isNearMisfit || StartsLikeDropout(path);
    }

    /// <summary>
    /// Whether a path starts with a burst of skips, a long skip, or a long hold and a skip. A brief dropout can pass
    /// for any of these, with invented frames in between.
    /// </summary>
    private bool StartsLikeDropout(ReadOnlySpan<Hypothesis> path)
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
        return path[0].SkippedFrames >= AmbiguousSkipFrames || (hasLongHold && skippedFrames > 0);
    }

    /// <summary>Teaches the model a step that is being decided, unless recent trouble may have spoilt it.</summary>
    private void LearnFrom(Hypothesis hypothesis, double step)
    {
        refreshesSinceMisfit = hypothesis.IsMisfit ? 0 : Math.Min(refreshesSinceMisfit + 1, confirmingFrames);
        if (refreshesSinceMisfit < Hypothesis.SettledAge || hypothesis.Age < Hypothesis.SettledAge)
            return;

        model.TrackError(hypothesis.Symbols, step, lastDecidedStep);
        model.Learn(hypothesis.Symbols, step, lastDecidedStep);
        model.Refit();
    }

    /// <summary>Accepts a hypothesis about the oldest undecided refresh, and reports any frame that it ends.</summary>
    private void DecideOldestRefresh(Hypothesis hypothesis, List<SeenFrame> seen)
    {
        var refresh = undecided[0];
        undecided.RemoveAt(0);
        lastDecidedOnsetSample = refresh.OnsetSample;
        lastDecidedStep = refresh.Step;

        if (currentFrame is not { } frame)
        {
            var sequence = SequenceAt(hypothesis.Position);
            currentFrame = new SeenFrame(sequence, refresh.OnsetSample, Refreshes: 1, AfterDropout: true);
        }
        else if (hypothesis.IsNewFrame)
        {
            seen.Add(frame);
            currentFrame = new SeenFrame(frame.Sequence + hypothesis.Advance, refresh.OnsetSample, Refreshes: 1);
        }
        else
        {
            currentFrame = frame with { Refreshes = frame.Refreshes + 1 };
        }

        lastDecidedSequence = currentFrame.Value.Sequence;
    }

    /// <summary>Gives up the lock, if there is one, and reports the regular frames from before the trouble.</summary>
    private void LoseLock(List<SeenFrame> seen)
    {
        if (State != PhotodiodeState.Locked)
            return;

        var path = BestPath();
        var regularFrames = 0;
        while (regularFrames < path.Length && path[regularFrames].IsNextFrame && !path[regularFrames].IsMisfit)
            regularFrames++;

        // The last frame decided may itself be one of those just before the trouble.
        if (regularFrames < SuspectFrames)
            currentFrame = null;

        var trustedFrames = Math.Max(0, regularFrames - SuspectFrames);
        ReportLastFrames(path[..trustedFrames], seen);
        State = PhotodiodeState.Lost;
    }

    /// <summary>Decides a path without waiting for confirmation, and reports its frames to the very last.</summary>
    private void ReportLastFrames(ReadOnlySpan<Hypothesis> path, List<SeenFrame> seen)
    {
        foreach (var hypothesis in path)
        {
            // A marker that goes dark at the end can look like one more frame than was submitted.
            if (lastDecidedSequence + hypothesis.Advance > newestSubmittedSequence)
                break;
            DecideOldestRefresh(hypothesis, seen);
        }

        // The end of the last frame was not seen, so it is not reported as held.
        if (currentFrame is { } frame)
            seen.Add(frame with { Refreshes = 1 });
        currentFrame = null;
    }

    /// <summary>The best hypothesis about each undecided refresh. It is valid until the next call.</summary>
    private Span<Hypothesis> BestPath()
    {
        var path = pathBuffer.AsSpan(0, undecided.Count);
        trellis.TraceBack(path);
        return path;
    }

    /// <summary>The latest frame submitted that has this position in the code; negative if there is none.</summary>
    private long SequenceAt(int position)
    {
        var framesBack = (newestSubmittedSequence - position + codePeriodFrames) % codePeriodFrames;
        return newestSubmittedSequence - framesBack;
    }
}
