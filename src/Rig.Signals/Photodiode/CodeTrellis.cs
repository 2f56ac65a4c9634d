using Rig.Core;

namespace Rig.Signals.Photodiode;

/// <summary>Finds the frames that explain a run of steps with the fewest holds, skips and misfits.</summary>
/// <remarks>
/// This is a Viterbi search. Each refresh has a column of hypotheses, with at most one for each position in the code.
/// A new column is made by extending every hypothesis of the last one by a hold, by the next frame and by a few skips.
/// Each extension costs more the rarer it is, and the worse the <see cref="StepModel"/> predicts the measured step.
/// Hypotheses that cost far more than the best are dropped. Following the parents back from the best hypothesis gives
/// the best path. All costs are minus log probabilities.
/// </remarks>
internal sealed class CodeTrellis
{
    /// <summary>The most refreshes that can be traced back.</summary>
    public const int Depth = 128;

    /// <summary>The most that one step can cost, so that an artefact cannot rule out the true path.</summary>
    private const double MisfitCost = 20;

    /// <summary>The most that a step can cost just after the marker appears, when it is hard to predict.</summary>
    private const double UnsettledCost = 10;

    /// <summary>The most that a step can cost before the marker appears, when the light may do anything.</summary>
    private const double NoMarkerCost = 7;

    /// <summary>The cost of frame 0 appearing without a rise, as it does if the display was bright already.</summary>
    private const double UnseenStartCost = 7;

    /// <summary>The cost of the marker appearing at any other frame, as it does after a dropout.</summary>
    private const double MidCodeEntryCost = 24;

    /// <summary>A hypothesis that costs this much more than the best is dropped.</summary>
    private const double BeamWidth = 36;

    /// <summary>The cost of each <see cref="Hypothesis.Advance"/>: a hold, the next frame, and three skips.</summary>
    private static readonly double[] AdvanceCosts = [8, 0, 8, 13, 15];

    /// <summary>The same after a hold. A display that has stalled is likely to stall again, or to skip.</summary>
    private static readonly double[] AdvanceCostsAfterHold = [0.25, 0, 3, 6, 8];

    private readonly StepModel model;
    private readonly byte[] codeSymbols;

    /// <summary>A ring buffer with the hypotheses about each of the latest refreshes.</summary>
    private readonly List<Hypothesis>[] columns = new List<Hypothesis>[Depth];

    /// <summary>
    /// For each position, from <see cref="Hypothesis.NoMarker"/> up, the index of its hypothesis in the newest column.
    /// It is never cleared, so an entry counts only if the hypothesis at that index has that position.
    /// </summary>
    private readonly int[] indexByPosition;

    private int newestColumn;
    private int bestIndex;

    /// <summary>Makes a trellis for one of the marker's codes. Call <see cref="Restart"/> before use.</summary>
    public CodeTrellis(MarkerCode code, StepModel model)
    {
        this.model = model;
        codeSymbols = FrameMarker.Symbols(code).ToArray();
        indexByPosition = new int[codeSymbols.Length + 1];
        for (var i = 0; i < Depth; i++)
            columns[i] = [];
    }

    /// <summary>The cost of the best path since <see cref="Restart"/>.</summary>
    public double BestCost { get; private set; }

    /// <summary>Starts again from the one hypothesis that the marker has not yet appeared.</summary>
    public void Restart()
    {
        var column = columns[newestColumn];
        column.Clear();
        column.Add(new Hypothesis { Position = Hypothesis.NoMarker });
        bestIndex = 0;
        BestCost = 0;
    }

    /// <summary>Starts again from one known frame, which followed the two before it without a fault.</summary>
    public void RestartAt(int position, SymbolHistory symbols)
    {
        Restart();
        columns[newestColumn][0] = new Hypothesis(
            position,
            Advance: 1,
            Hypothesis.SettledAge,
            symbols,
            IsMisfit: false,
            Parent: 0,
            Cost: 0
        );
    }

    /// <summary>Adds a refresh, given the step into it and the step into the refresh before.</summary>
    public void Add(double step, double previousStep)
    {
        var parents = columns[newestColumn];
        var maxParentCost = BestCost + BeamWidth;

        newestColumn = (newestColumn + 1) % Depth;
        columns[newestColumn].Clear();
        BestCost = double.PositiveInfinity;

        for (var index = 0; index < parents.Count; index++)
        {
            var parent = parents[index];
            if (parent.Cost > maxParentCost)
                continue;

            if (parent.HasMarker)
                ExtendWithinCode(parent, index, step, previousStep);
            else
                ExtendFromNoMarker(parent, index, step, previousStep);
        }
    }

    /// <summary>Fills <paramref name="path"/> with the best account of the latest refreshes, oldest first.</summary>
    public void TraceBack(Span<Hypothesis> path)
    {
        var index = bestIndex;
        for (var refreshesBack = 0; refreshesBack < path.Length; refreshesBack++)
        {
            var hypothesis = Column(refreshesBack)[index];
            path[path.Length - 1 - refreshesBack] = hypothesis;
            index = hypothesis.Parent;
        }
    }

    /// <summary>
    /// Makes the best path final up to the refresh that is this many before the newest, by ruling out every hypothesis
    /// that disagrees with it there.
    /// </summary>
    public void Commit(int refreshesBack)
    {
        var chosenAncestor = Ancestor(bestIndex, refreshesBack);
        var column = columns[newestColumn];
        for (var index = 0; index < column.Count; index++)
        {
            var isInBeam = column[index].Cost <= BestCost + BeamWidth;
            if (isInBeam && Ancestor(index, refreshesBack) != chosenAncestor)
                column[index] = column[index] with { Cost = double.PositiveInfinity };
        }
    }

    private List<Hypothesis> Column(int refreshesBack) => columns[(newestColumn + Depth - refreshesBack) % Depth];

    /// <summary>The index, in an earlier column, of the hypothesis that one of the newest descends from.</summary>
    private int Ancestor(int index, int refreshesBack)
    {
        for (var i = 0; i < refreshesBack; i++)
            index = Column(i)[index].Parent;
        return index;
    }

    /// <summary>Offers a hold, the next frame and each skip as the sequel to a hypothesis.</summary>
    private void ExtendWithinCode(in Hypothesis parent, int parentIndex, double step, double previousStep)
    {
        var advanceCosts = parent.IsNewFrame ? AdvanceCosts : AdvanceCostsAfterHold;
        var age = Math.Min(parent.Age + 1, Hypothesis.SettledAge);
        var maxStepCost = age < Hypothesis.SettledAge ? UnsettledCost : MisfitCost;
        var outlierCost = model.OutlierCost;
        for (var advance = 0; advance < advanceCosts.Length; advance++)
        {
            var position = (parent.Position + advance) % codeSymbols.Length;
            var symbols = parent.Symbols.FollowedBy(codeSymbols[position]);
            var stepCost = Math.Min(model.Cost(symbols, step, previousStep), maxStepCost);
            var isMisfit = stepCost >= MisfitCost;
            var cost = parent.Cost + advanceCosts[advance] + stepCost;
            var isOutlier = stepCost > outlierCost;
            Offer(
                new Hypothesis(position, advance, age, symbols, isMisfit, parentIndex, cost) { IsOutlier = isOutlier }
            );
        }
    }

    /// <summary>Offers that the marker is still absent, and that it appears now at each position.</summary>
    private void ExtendFromNoMarker(in Hypothesis parent, int parentIndex, double step, double previousStep)
    {
        var steadyLight = default(SymbolHistory);
        var absentCost = Math.Min(model.Cost(steadyLight, step, previousStep), NoMarkerCost);
        Offer(parent with { Parent = parentIndex, Cost = parent.Cost + absentCost });

        // The marker most likely appears as a rise, from any steady light to frame 0, which is the brightest.
        var startCost = model.IsRise(step) ? 0 : UnseenStartCost;
        OfferAppearance(position: 0, model.SymbolBeforeBrightest(step), parentIndex, parent.Cost + startCost);

        for (var position = 1; position < codeSymbols.Length; position++)
            OfferAppearance(position, codeSymbols[position - 1], parentIndex, parent.Cost + MidCodeEntryCost);
    }

    private void OfferAppearance(int position, byte previousSymbol, int parentIndex, double cost)
    {
        var symbols = new SymbolHistory(codeSymbols[position], previousSymbol, BeforePrevious: 0);
        Offer(new Hypothesis(position, Advance: 1, Age: 0, symbols, IsMisfit: false, parentIndex, cost));
    }

    /// <summary>Puts a hypothesis in the newest column, if it is the cheapest way so far into its position.</summary>
    private void Offer(Hypothesis hypothesis)
    {
        if (hypothesis.Cost > BestCost + BeamWidth)
            return;

        var column = columns[newestColumn];
        ref var index = ref indexByPosition[hypothesis.Position - Hypothesis.NoMarker];
        var isFirstAtPosition = index >= column.Count || column[index].Position != hypothesis.Position;
        if (isFirstAtPosition)
        {
            index = column.Count;
            column.Add(hypothesis);
        }
        else if (hypothesis.Cost < column[index].Cost)
        {
            column[index] = hypothesis;
        }

        if (hypothesis.Cost < BestCost)
        {
            bestIndex = index;
            BestCost = hypothesis.Cost;
        }
    }
}
