using Rig.Core;

namespace Rig.Signals.Photodiode;

/// <summary>Finds the place in the code again after lost samples, with the sensor and the clock still known.</summary>
/// <remarks>
/// <para>
/// Counting refreshes from the last decided frame says which frame is due. Any number of frames may have been late or
/// skipped unseen, so the count is only one of many candidates, each some frames off it. The steps since the gap make a
/// run. A candidate is believed if every step of the run fits it as consecutive frames, and every other candidate fits
/// far worse. If none fits, the run holds a fault, and its oldest steps are dropped until one does.
/// </para>
/// <para>
/// A short run with a skip in it can fit a wrong candidate by chance, so it is enough only if it agrees with the count.
/// One that disagrees and is cut off by the next gap verifies nothing, but the count goes on from it.
/// </para>
/// </remarks>
/// <param name="code">The marker's code.</param>
/// <param name="model">The sensor, as it was learnt before the gap.</param>
/// <param name="maxRefreshes">For how many refreshes it may count before it gives up.</param>
/// <param name="maxMisfits">How many steps may be dropped before it gives up, as they all are in darkness.</param>
internal sealed class GapBridge(MarkerCode code, StepModel model, int maxRefreshes, int maxMisfits)
{
    /// <summary>A step fits if it costs less than this, which is 4 SDs of the model's tolerance.</summary>
    private const double MaxStepCost = 8;

    /// <summary>Every other candidate must cost this much more than the one that is believed.</summary>
    private const double MinCostMargin = 20;

    // A fault just before a run can leave its first steps fitting by chance. So many of them are not trusted if the run
    // agrees with the count, and so many if it does not.
    private const int DoubtfulStepsOnCount = 1;
    private const int DoubtfulStepsOffCount = 2;

    /// <summary>Candidates reach this many frames beyond the count, for frames that were skipped.</summary>
    private const int MaxSkippedFrames = 8;

    private readonly byte[] symbols = FrameMarker.Symbols(code).ToArray();

    // The least lengths of a run. Each frame of the binary code says less, so it needs more.
    private readonly int shortRunFrames = code == MarkerCode.Binary ? 20 : 6;
    private readonly int longRunFrames = code == MarkerCode.Binary ? 32 : 16;

    /// <summary>
    /// The latest refreshes that are not blind. The first gives only the step that the second follows.
    /// </summary>
    private readonly List<Refresh> run = new(CodeTrellis.Depth);

    private long anchorSequence = -1;
    private double anchorOnsetSample;

    /// <summary>The latest frame to which a run too short to be believed has pointed, and its onset.</summary>
    private (long Sequence, double OnsetSample) suggested;
    private int misfits;

    /// <summary>How many refreshes after the one that it counts from the newest is.</summary>
    private int elapsedRefreshes;

    /// <summary>Whether the place has not been found for so long that the lock must be given up.</summary>
    public bool HasFailed => elapsedRefreshes > maxRefreshes || misfits > maxMisfits;

    /// <summary>The run that showed the place. Its first refresh is itself not to be trusted.</summary>
    public IReadOnlyList<Refresh> Run => run;

    /// <summary>Starts to count from a decided refresh.</summary>
    public void Start(long sequence, double onsetSample)
    {
        anchorSequence = sequence;
        anchorOnsetSample = onsetSample;
        suggested = (sequence, onsetSample);
        misfits = 0;
        run.Clear();
    }

    /// <summary>Takes the next refresh, and says whether the place is now certain.</summary>
    /// <param name="refresh">The refresh, which may be blind.</param>
    /// <param name="periodSamples">The length of a refresh.</param>
    /// <param name="firstSequence">The frame of the first refresh of <see cref="Run"/>.</param>
    public bool TryPlace(Refresh refresh, double periodSamples, out long firstSequence)
    {
        firstSequence = -1;
        if (refresh.IsBlind)
        {
            (anchorSequence, anchorOnsetSample) = suggested;
            run.Clear();
        }
        elapsedRefreshes = (int)Math.Round((refresh.OnsetSample - anchorOnsetSample) / periodSamples);
        if (refresh.IsBlind)
            return false;

        if (run.Count > longRunFrames)
            run.RemoveAt(0);
        run.Add(refresh);
        var best = BestCandidate();
        while (best.WorstStepCost > MaxStepCost)
        {
            run.RemoveAt(0);
            misfits++;
            best = BestCandidate();
        }

        var frames = run.Count - 1;
        if (frames < shortRunFrames || best.Margin < MinCostMargin)
            return false;

        misfits = 0;
        suggested = (FirstSequence(best.Offset) + frames, refresh.OnsetSample);
        if (best.Offset != 0 && frames < longRunFrames)
            return false;

        run.RemoveRange(0, best.Offset == 0 ? DoubtfulStepsOnCount : DoubtfulStepsOffCount);
        firstSequence = FirstSequence(best.Offset);
        return true;
    }

    /// <summary>The symbols of a frame and the two before it.</summary>
    public SymbolHistory SymbolsOf(long sequence) =>
        new(SymbolOf(sequence), SymbolOf(sequence - 1), SymbolOf(sequence - 2));

    private byte SymbolOf(long sequence) => symbols[(sequence + symbols.Length) % symbols.Length];

    private long FirstSequence(int offset) => anchorSequence + elapsedRefreshes - (run.Count - 1) + offset;

    private Candidate BestCandidate()
    {
        var best = default(Candidate);
        var leastCost = double.PositiveInfinity;
        var secondCost = double.PositiveInfinity;

        // At worst the frame that it counts from was held until the run began.
        var lowestOffset = run.Count - 1 - elapsedRefreshes;
        for (var offset = lowestOffset; offset <= MaxSkippedFrames; offset++)
        {
            var (cost, worstStepCost) = CostOf(offset);
            secondCost = Math.Min(secondCost, Math.Max(cost, leastCost));
            if (cost >= leastCost)
                continue;
            leastCost = cost;
            best = new Candidate(offset, worstStepCost, Margin: 0);
        }

        return best with
        {
            Margin = secondCost - leastCost,
        };
    }

    private (double Total, double Worst) CostOf(int offset)
    {
        var firstSequence = FirstSequence(offset);
        var total = 0.0;
        var worst = 0.0;
        for (var i = 1; i < run.Count; i++)
        {
            var cost = model.Cost(SymbolsOf(firstSequence + i), run[i].Step, run[i - 1].Step);
            total += cost;
            worst = Math.Max(worst, cost);
        }

        return (total, worst);
    }

    /// <summary>The account of the run that fits best.</summary>
    /// <param name="Offset">How many frames it is ahead of the count; negative after late frames.</param>
    /// <param name="WorstStepCost">The cost of the step that fits it worst.</param>
    /// <param name="Margin">How much more the next best account costs.</param>
    private readonly record struct Candidate(int Offset, double WorstStepCost, double Margin);
}
