using Rig.Core;

namespace Rig.Signals.Photodiode;

/// <summary>One explanation of a refresh.</summary>
/// <param name="Position">The frame's place in the code's period, or −1 before the marker appears.</param>
/// <param name="Advance">Frames since the refresh before: 0 for a hold, 2 or more for a skip.</param>
/// <param name="Age">Refreshes since the marker appeared, up to <see cref="CodeTrellis.Settled"/>.</param>
/// <param name="IsMisfit">The step is not what this explanation predicts.</param>
internal readonly record struct Guess(
    int Position,
    int Advance,
    int Age,
    Symbols Symbols,
    bool IsMisfit,
    int Parent,
    double Cost
);

/// <summary>A Viterbi search for the frames that explain a run of steps with the fewest holds, skips and misfits.</summary>
internal sealed class CodeTrellis(MarkerCode code, StepModel model)
{
    /// <summary>The most refreshes that can be traced back.</summary>
    public const int Depth = 128;

    /// <summary>The age from which a step no longer depends on the unknown light before the marker.</summary>
    public const int Settled = 2;

    // Costs are minus log probabilities.
    private const double MisfitCost = 20;
    private const double UnsettledCost = 10;
    private const double UnseenStartCost = 7;
    private const double NoMarkerCost = 7;
    private const double MidCodeEntryCost = 24;
    private const double Beam = 36;
    private static readonly double[] AdvanceCosts = [8, 0, 8, 13, 15];
    private static readonly double[] AdvanceCostsAfterHold = [0.25, 0, 3, 6, 8];

    private readonly byte[] symbols = FrameMarker.Symbols(code).ToArray();
    private readonly List<Guess>[] columns = [.. Enumerable.Range(0, Depth).Select(_ => new List<Guess>())];
    private readonly int[] slots = new int[FrameMarker.Symbols(code).Length + 1];
    private int newest;
    private int best;
    private double lowest;

    public void Restart()
    {
        columns[newest].Clear();
        columns[newest].Add(new Guess(-1, 0, 0, default, false, 0, 0));
        (best, lowest) = (0, 0);
    }

    /// <summary>The cost of the best explanation since <see cref="Restart"/>.</summary>
    public double Cost => lowest;

    public void Add(double step, double previousStep)
    {
        var parents = columns[newest];
        var limit = lowest + Beam;
        newest = (newest + 1) % Depth;
        columns[newest].Clear();
        lowest = double.PositiveInfinity;
        for (var index = 0; index < parents.Count; index++)
        {
            var parent = parents[index];
            if (parent.Cost > limit)
                continue;
            if (parent.Position < 0)
            {
                Enter(parent, index, step, previousStep);
                continue;
            }

            var costs = parent.Advance == 0 ? AdvanceCostsAfterHold : AdvanceCosts;
            var age = Math.Min(parent.Age + 1, Settled);
            for (var advance = 0; advance < costs.Length; advance++)
            {
                var position = (parent.Position + advance) % symbols.Length;
                var shown = parent.Symbols.Then(symbols[position]);
                var cost = Math.Min(model.Cost(shown, step, previousStep), age < Settled ? UnsettledCost : MisfitCost);
                Offer(
                    new Guess(
                        position,
                        advance,
                        age,
                        shown,
                        cost >= MisfitCost,
                        index,
                        parent.Cost + costs[advance] + cost
                    )
                );
            }
        }
    }

    /// <summary>Fills <paramref name="path"/> with the best explanation of the latest refreshes, oldest first.</summary>
    public void TraceBack(Span<Guess> path)
    {
        var index = best;
        for (var back = 0; back < path.Length; back++)
        {
            path[^(back + 1)] = Column(back)[index];
            index = path[^(back + 1)].Parent;
        }
    }

    /// <summary>Drops the explanations that disagree with the best one about the refresh <paramref name="back"/> ago.</summary>
    public void Commit(int back)
    {
        var chosen = Ancestor(best, back);
        var column = columns[newest];
        for (var index = 0; index < column.Count; index++)
        {
            if (column[index].Cost <= lowest + Beam && Ancestor(index, back) != chosen)
                column[index] = column[index] with { Cost = double.PositiveInfinity };
        }
    }

    private List<Guess> Column(int back) => columns[(newest + Depth - back) % Depth];

    private int Ancestor(int index, int back)
    {
        for (var i = 0; i < back; i++)
            index = Column(i)[index].Parent;
        return index;
    }

    /// <summary>The marker is still absent, or appears now: most likely as a rise to frame 0, from any constant light.</summary>
    private void Enter(Guess absent, int index, double step, double previousStep)
    {
        var stillCost = Math.Min(model.Cost(default, step, previousStep), NoMarkerCost);
        Offer(absent with { Parent = index, Cost = absent.Cost + stillCost });

        var first = new Symbols(symbols[0], model.SymbolBeforeBrightest(step), 0);
        var firstCost = model.IsRise(step) ? 0 : UnseenStartCost;
        Offer(new Guess(0, 1, 0, first, false, index, absent.Cost + firstCost));
        for (var position = 1; position < symbols.Length; position++)
        {
            var shown = new Symbols(symbols[position], symbols[position - 1], 0);
            Offer(new Guess(position, 1, 0, shown, false, index, absent.Cost + MidCodeEntryCost));
        }
    }

    /// <summary>Keeps the cheapest way into each position.</summary>
    private void Offer(Guess guess)
    {
        if (guess.Cost > lowest + Beam)
            return;
        var column = columns[newest];
        ref var slot = ref slots[guess.Position + 1];
        if (slot >= column.Count || column[slot].Position != guess.Position)
        {
            slot = column.Count;
            column.Add(guess);
        }
        else if (guess.Cost < column[slot].Cost)
        {
            column[slot] = guess;
        }
        if (guess.Cost < lowest)
            (best, lowest) = (slot, guess.Cost);
    }
}
