using System.Runtime.InteropServices;
using Rig.Core;

namespace Rig.Signals.Photodiode;

/// <summary>
/// Turns a photodiode's samples into the number and onset of each frame that carried a <see cref="FrameMarker"/>.
/// <para>
/// <see cref="FrameClock"/> finds the refreshes and the step in the signal at each. <see cref="CodeTrellis"/> finds the frames,
/// holds and skips that best explain the steps, and <see cref="StepModel"/> keeps learning the sensor from them. A frame is
/// reported about 8 frames after its onset (22 in the binary code). Locking takes about 1.2 s at 60 Hz, and then reports
/// the frames shown meanwhile. A fault next to a step that nothing explains is treated as a dropout, not reported as a fault;
/// so is a hold of over 0.4 s, or more than three frames skipped at once.
/// </para>
/// </summary>
public sealed class PhotodiodeDecoder
{
    private const double LongestHoldSeconds = 0.4;
    private const int SearchEveryRefreshes = 8;
    private const int MostSkipped = 3;

    private readonly FrameClock clock;
    private readonly StepModel model;
    private readonly CodeTrellis trellis;
    private readonly CodeSearch search;
    private readonly int codePeriod;
    private readonly int confirmingFrames;
    private readonly int mostUndecided;
    private readonly List<Refresh> arrivals = new(CodeTrellis.Depth);
    private readonly List<Refresh> undecided = new(CodeTrellis.Depth);
    private readonly Guess[] guesses = new Guess[CodeTrellis.Depth];

    private SeenFrame? showing;
    private long newestSubmitted = -1;
    private long lastSequence = -1;
    private double lastOnset = double.NegativeInfinity;
    private double decidedStep;
    private int sinceMisfit;
    private int untilSearch;

    public PhotodiodeDecoder(double sampleRateHz, double nominalRefreshHz, MarkerCode code = MarkerCode.Levels)
    {
        clock = new FrameClock(sampleRateHz, nominalRefreshHz);
        model = new StepModel(code);
        trellis = new CodeTrellis(code, model);
        search = new CodeSearch(model, trellis);
        codePeriod = FrameMarker.Symbols(code).Length;
        confirmingFrames = code == MarkerCode.Binary ? 20 : 6;
        mostUndecided = Math.Min(
            confirmingFrames + (int)(LongestHoldSeconds * nominalRefreshHz),
            CodeTrellis.Depth - 1
        );
    }

    public PhotodiodeState State { get; private set; }

    /// <summary>The measured refresh rate; the nominal one until the refreshes are found.</summary>
    public double RefreshHz => clock.RefreshHz;

    /// <summary>The SD of single edges about the fitted clock.</summary>
    public double JitterSamples => clock.JitterSamples;

    /// <summary>Appends to <paramref name="seen"/>, in order, the frames that these samples settle.</summary>
    /// <param name="samples">Any number of samples, in any units.</param>
    /// <param name="firstSample">The index of the first, which jumps ahead where samples were lost.</param>
    /// <param name="newestSequence">The latest frame submitted, or −1: under 800 frames ahead of any of the samples.</param>
    public void Process(ReadOnlySpan<float> samples, long firstSample, long newestSequence, List<SeenFrame> seen)
    {
        newestSubmitted = newestSequence;
        if (firstSample != clock.NextSample)
        {
            Lose(seen);
            clock.Restart(firstSample);
        }

        // The clock is stepped one event at a time, so that nothing depends on where the blocks end.
        while (!samples.IsEmpty)
        {
            var count = (int)Math.Min(samples.Length, clock.SamplesUntilDue);
            arrivals.Clear();
            clock.Process(samples[..count], clock.NextSample, arrivals);
            samples = samples[count..];
            foreach (var refresh in arrivals)
                Accept(refresh, seen);
            if (!clock.IsLocked)
                Lose(seen);
        }
    }

    /// <summary>Ends the trace: reports the frames still awaiting confirmation, up to the last complete refresh.</summary>
    internal void Flush(List<SeenFrame> seen)
    {
        if (State != PhotodiodeState.Locked)
            return;
        var path = BestPath();
        var count = 0;
        while (count < path.Length && !path[count].IsMisfit)
            count++;
        Close(path[..count], seen);
        State = PhotodiodeState.Searching;
    }

    private void Accept(Refresh refresh, List<SeenFrame> seen)
    {
        if (refresh.IsFirst)
        {
            undecided.Clear();
            untilSearch = 0;
        }
        if (State == PhotodiodeState.Locked)
        {
            trellis.Add(refresh.Step, undecided.Count > 0 ? undecided[^1].Step : decidedStep);
            undecided.Add(refresh);
            Follow(seen);
        }
        else if (refresh.OnsetSample > lastOnset + (clock.SamplesPerRefresh / 2))
        {
            if (undecided.Count == CodeTrellis.Depth - 1)
                undecided.RemoveAt(0);
            undecided.Add(refresh);
            if (!refresh.IsBacklog && --untilSearch <= 0)
                Search(seen);
        }
    }

    private void Search(List<SeenFrame> seen)
    {
        untilSearch = SearchEveryRefreshes;
        var path = guesses.AsSpan(0, undecided.Count);
        if (newestSubmitted < 0 || !search.TryFind(CollectionsMarshal.AsSpan(undecided), path, out var start))
            return;
        if (SequenceAt(path[start].Position) <= lastSequence)
            return;

        decidedStep = start > 0 ? undecided[start - 1].Step : 0;
        undecided.RemoveRange(0, start);
        (State, sinceMisfit) = (PhotodiodeState.Locked, confirmingFrames);
        Follow(seen);
    }

    /// <summary>Decides the refreshes that enough later frames confirm, or gives up the lock.</summary>
    private void Follow(List<SeenFrame> seen)
    {
        var path = BestPath();
        int frames = 0,
            misfits = 0;
        foreach (var guess in path)
        {
            frames += guess.Advance > 0 ? 1 : 0;
            misfits += guess.IsMisfit ? 1 : 0;
        }

        var decided = 0;
        for (; frames > confirmingFrames; decided++)
        {
            var guess = path[decided];
            if (guess.Advance != 1 && (misfits > 0 || sinceMisfit < confirmingFrames || IsLeap(path[decided..])))
                break;
            Learn(guess, undecided[0].Step);
            Decide(guess, seen);
            frames -= guess.Advance > 0 ? 1 : 0;
            misfits -= guess.IsMisfit ? 1 : 0;
        }
        if (decided > 0)
            trellis.Commit(undecided.Count);
        if (frames > confirmingFrames || misfits > 3 || undecided.Count >= mostUndecided || !model.IsClear)
            Lose(seen);
    }

    /// <summary>A brief dropout can pass for a hold and a burst of skips, with invented frames between them.</summary>
    private static bool IsLeap(ReadOnlySpan<Guess> path)
    {
        int frames = 0,
            skipped = 0;
        for (var i = 0; i < path.Length && frames < 6; i++)
        {
            frames += Math.Min(path[i].Advance, 1);
            skipped += Math.Max(path[i].Advance - 1, 0);
        }
        return skipped > MostSkipped;
    }

    private void Learn(Guess guess, double step)
    {
        sinceMisfit = guess.IsMisfit ? 0 : Math.Min(sinceMisfit + 1, confirmingFrames);
        if (sinceMisfit < CodeTrellis.Settled || guess.Age < CodeTrellis.Settled)
            return;
        model.Score(guess.Symbols, step, decidedStep);
        model.Learn(guess.Symbols, step, decidedStep);
        model.Refit();
    }

    /// <summary>Settles the oldest undecided refresh. A frame is reported when the next one replaces it.</summary>
    private void Decide(Guess guess, List<SeenFrame> seen)
    {
        (lastOnset, decidedStep) = (undecided[0].OnsetSample, undecided[0].Step);
        undecided.RemoveAt(0);
        if (showing is not { } frame)
        {
            showing = new SeenFrame(SequenceAt(guess.Position), lastOnset, 1, AfterDropout: true);
        }
        else if (guess.Advance == 0)
        {
            showing = frame with { Refreshes = frame.Refreshes + 1 };
        }
        else
        {
            seen.Add(frame);
            showing = new SeenFrame(frame.Sequence + guess.Advance, lastOnset, 1);
        }
        lastSequence = showing.Value.Sequence;
    }

    /// <summary>Gives up the lock, keeping the regular frames before the trouble but two, which may be part of it.</summary>
    private void Lose(List<SeenFrame> seen)
    {
        if (State != PhotodiodeState.Locked)
            return;
        var path = BestPath();
        var count = 0;
        while (count < path.Length && path[count] is { Advance: 1, IsMisfit: false })
            count++;
        Close(path[..Math.Max(0, count - 2)], seen);
        State = PhotodiodeState.Lost;
    }

    private void Close(ReadOnlySpan<Guess> path, List<SeenFrame> seen)
    {
        // A marker that goes dark at the end can look like one more frame.
        for (var i = 0; i < path.Length && lastSequence + path[i].Advance <= newestSubmitted; i++)
            Decide(path[i], seen);
        if (showing is { } frame)
            seen.Add(frame with { Refreshes = 1 });
        showing = null;
    }

    private Span<Guess> BestPath()
    {
        var path = guesses.AsSpan(0, undecided.Count);
        trellis.TraceBack(path);
        return path;
    }

    /// <summary>The latest frame submitted that has this place in the code; negative if there is none.</summary>
    private long SequenceAt(int position) => newestSubmitted - ((newestSubmitted - position + codePeriod) % codePeriod);
}
