using System.Runtime.InteropServices;
using Rig.Core;

namespace Rig.Signals.Photodiode;

/// <summary>Works out which frame each refresh showed, for a <see cref="PhotodiodeDecoder"/>.</summary>
/// <remarks>
/// It is searching for the code, following it, or bridging a gap in the samples. While it follows, each refresh waits
/// until enough later frames confirm it, and then goes to the <see cref="FrameReporter"/>.
/// </remarks>
internal sealed class FrameIdentifier
{
    // How many later frames must confirm a refresh. Each frame of the binary code says less, so it needs more.
    private const int LevelsConfirmingFrames = 6;
    private const int BinaryConfirmingFrames = 20;

    private const double LongestHoldSeconds = 0.4;

    /// <summary>
    /// The lock is given up if gaps hide the place for this many refreshes. The code repeats soon after.
    /// </summary>
    private const int MaxBridgedRefreshes = 600;

    private const int RefreshesPerSearch = 8;

    /// <summary>The lock is given up if more of the undecided steps than this fit no frame.</summary>
    private const int MaxMisfits = 3;

    /// <summary>When the lock is lost, this many frames before the trouble are dropped along with it.</summary>
    private const int SuspectFrames = 2;

    // So many frames just before a gap are dropped, since nothing after them confirms them.
    private const int LevelsUnconfirmedFrames = 1;
    private const int BinaryUnconfirmedFrames = 12;

    /// <summary>The trellis needs one column more than the refreshes that it traces back.</summary>
    private const int MaxTraceableRefreshes = CodeTrellis.Depth - 1;

    private readonly MarkerCode code;
    private readonly FrameClock clock;
    private readonly StepModel model;
    private readonly CodeTrellis trellis;
    private readonly CodeSearch search;
    private readonly GapBridge bridge;
    private readonly FrameReporter reporter;
    private readonly int codePeriodFrames;
    private readonly int confirmingFrames;
    private readonly int maxUndecidedRefreshes;
    private readonly Hypothesis[] pathBuffer = new Hypothesis[CodeTrellis.Depth];

    /// <summary>The latest refreshes, oldest first, whose frames are not yet certain.</summary>
    private readonly List<Refresh> undecided = new(CodeTrellis.Depth);

    /// <summary>Samples were lost while locked, and the place in the code has not yet been found again.</summary>
    private bool isBridging;
    private double lastDecidedStep;
    private int refreshesSinceMisfit;
    private int refreshesUntilSearch;

    /// <summary>Starts by searching for the code in the refreshes of a clock.</summary>
    public FrameIdentifier(MarkerCode code, FrameClock clock, double nominalRefreshHz)
    {
        this.code = code;
        this.clock = clock;
        model = new StepModel(code);
        trellis = new CodeTrellis(code, model);
        search = new CodeSearch(model, trellis);

        codePeriodFrames = FrameMarker.Symbols(code).Length;
        confirmingFrames = code == MarkerCode.Binary ? BinaryConfirmingFrames : LevelsConfirmingFrames;
        var longestHoldRefreshes = (int)(LongestHoldSeconds * nominalRefreshHz);
        maxUndecidedRefreshes = Math.Min(confirmingFrames + longestHoldRefreshes, MaxTraceableRefreshes);
        bridge = new GapBridge(code, model, MaxBridgedRefreshes, maxUndecidedRefreshes);
        reporter = new FrameReporter(codePeriodFrames);
    }

    /// <summary>Whether frames are being identified. A gap that is being bridged does not change it.</summary>
    public PhotodiodeState State { get; private set; }

    /// <summary>Takes the number of the latest frame submitted, which tells the repeats of the code apart.</summary>
    public void SetNewestSubmitted(long sequence) => reporter.NewestSubmittedSequence = sequence;

    /// <summary>Ends the signal, and reports the frames still awaiting confirmation, up to any misfit.</summary>
    public void Flush(List<SeenFrame> seen)
    {
        if (State != PhotodiodeState.Locked)
            return;

        var path = BestPath();
        var fittingRefreshes = 0;
        while (fittingRefreshes < path.Length && !path[fittingRefreshes].IsMisfit)
            fittingRefreshes++;

        ReportLastFrames(path[..fittingRefreshes], seen);
        isBridging = false;
        State = PhotodiodeState.Searching;
    }

    /// <summary>Takes the next refresh, and reports the frames that it makes certain.</summary>
    public void AddRefresh(Refresh refresh, List<SeenFrame> seen)
    {
        if (refresh.IsFirst)
        {
            undecided.Clear();
            refreshesUntilSearch = 0;
        }

        if (refresh.IsBlind)
            EndAtGap(seen);

        if (isBridging)
            AddWhileBridging(refresh, seen);
        else if (State == PhotodiodeState.Locked)
            AddWhileLocked(refresh, seen);
        else if (!refresh.IsBlind)
            AddWhileSearching(refresh, seen);
    }

    /// <summary>Gives up the lock, if there is one, and reports the regular frames from before the trouble.</summary>
    public void LoseLock(List<SeenFrame> seen)
    {
        if (State != PhotodiodeState.Locked)
            return;

        ReportRegularFrames(SuspectFrames, seen);
        isBridging = false;
        State = PhotodiodeState.Lost;
    }

    /// <summary>Reports what can be trusted of the frames before a gap, and starts to count on from them.</summary>
    private void EndAtGap(List<SeenFrame> seen)
    {
        if (State == PhotodiodeState.Locked && !isBridging)
        {
            var isRegular = PathChecks.RegularFrames(BestPath()) == undecided.Count;
            var levelsDropped = isRegular ? LevelsUnconfirmedFrames : SuspectFrames;
            ReportRegularFrames(code == MarkerCode.Binary ? BinaryUnconfirmedFrames : levelsDropped, seen);
            bridge.Start(reporter.LastSequence, reporter.LastOnsetSample);
            isBridging = true;
        }
        undecided.Clear();
    }

    private void AddWhileBridging(Refresh refresh, List<SeenFrame> seen)
    {
        if (!bridge.TryPlace(refresh, clock.PeriodSamples, out var firstSequence))
        {
            if (bridge.HasFailed)
                LoseLock(seen);
            return;
        }

        isBridging = false;
        trellis.RestartAt((int)(firstSequence % codePeriodFrames), bridge.SymbolsOf(firstSequence));
        lastDecidedStep = bridge.Run[0].Step;
        refreshesSinceMisfit = confirmingFrames;
        for (var i = 1; i < bridge.Run.Count; i++)
        {
            trellis.Add(bridge.Run[i].Step, bridge.Run[i - 1].Step);
            undecided.Add(bridge.Run[i]);
        }
        DecideConfirmedRefreshes(seen);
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
        var isNew = refresh.OnsetSample > reporter.LastOnsetSample + (clock.PeriodSamples / 2);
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
        if (reporter.NewestSubmittedSequence < 0)
            return;

        var path = pathBuffer.AsSpan(0, undecided.Count);
        if (!search.TryFind(CollectionsMarshal.AsSpan(undecided), path, out var start))
            return;

        // Frames never go backwards, so such a match would be false.
        if (reporter.SequenceAt(path[start].Position) <= reporter.LastSequence)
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
            var isNearMisfit = undecidedMisfits > 0 || refreshesSinceMisfit < confirmingFrames;
            if (PathChecks.IsStartDoubtful(path[decidedRefreshes..], isNearMisfit, code))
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
        lastDecidedStep = refresh.Step;
        reporter.Decide(hypothesis, refresh.OnsetSample, seen);
    }

    /// <summary>Reports the undecided frames up to the first that is not regular, less so many before it.</summary>
    private void ReportRegularFrames(int droppedFrames, List<SeenFrame> seen)
    {
        var path = BestPath();
        var regularFrames = PathChecks.RegularFrames(path);

        // The last frame decided may itself be one of those to drop.
        if (regularFrames < droppedFrames)
            reporter.DropCurrentFrame();
        ReportLastFrames(path[..Math.Max(0, regularFrames - droppedFrames)], seen);
    }

    /// <summary>Decides a path without waiting for confirmation, and reports its frames to the very last.</summary>
    private void ReportLastFrames(ReadOnlySpan<Hypothesis> path, List<SeenFrame> seen)
    {
        foreach (var hypothesis in path)
        {
            // A marker that goes dark at the end can look like one more frame than was submitted.
            if (reporter.LastSequence + hypothesis.Advance > reporter.NewestSubmittedSequence)
                break;
            DecideOldestRefresh(hypothesis, seen);
        }

        reporter.EndStretch(seen);
    }

    /// <summary>The best hypothesis about each undecided refresh. It is valid until the next call.</summary>
    private Span<Hypothesis> BestPath()
    {
        var path = pathBuffer.AsSpan(0, undecided.Count);
        trellis.TraceBack(path);
        return path;
    }
}
