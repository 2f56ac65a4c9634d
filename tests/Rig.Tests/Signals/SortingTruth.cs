using Rig.Core;

namespace Rig.Tests.Signals;

/// <summary>How one unit's spikes compare with one cell's.</summary>
internal sealed record UnitScore(int Unit, int Cell, int Hits, int Missed, int False)
{
    public double Accuracy => (double)Hits / Math.Max(1, Hits + Missed + False);

    public double MissedShare => (double)Missed / Math.Max(1, Hits + Missed);

    public double FalseShare => (double)False / Math.Max(1, Hits + False);
}

/// <summary>Scores sorted spikes against true ones. A hit is within 0.5 ms, and each spike is used once.</summary>
internal sealed class SortingTruth
{
    private readonly List<UnitScore> scores = [];

    public SortingTruth(IEnumerable<(int Cell, long Sample)> truth, IEnumerable<Spike> found, double rateHz)
    {
        var trueSpikes = truth.OrderBy(spike => spike.Sample).ToList();
        var labelled = found.Where(spike => spike.Unit >= 0).OrderBy(spike => spike.Sample).ToList();
        var tolerance = rateHz / 2000;

        var hits = new Dictionary<(int Unit, int Cell), (int Count, long LastSample)>();
        var first = 0;
        foreach (var spike in labelled)
        {
            while (first < trueSpikes.Count && trueSpikes[first].Sample < spike.Sample - tolerance)
                first++;
            for (var i = first; i < trueSpikes.Count && trueSpikes[i].Sample <= spike.Sample + tolerance; i++)
            {
                var pair = (spike.Unit, trueSpikes[i].Cell);
                var (count, lastSample) = hits.GetValueOrDefault(pair, (0, -1));
                if (trueSpikes[i].Sample > lastSample)
                    hits[pair] = (count + 1, trueSpikes[i].Sample);
            }
        }

        var ofUnit = labelled.CountBy(spike => spike.Unit).ToDictionary();
        var ofCell = trueSpikes.CountBy(spike => spike.Cell).ToDictionary();
        Units = [.. ofUnit.Keys.Order()];
        foreach (var ((unit, cell), (count, _)) in hits)
            scores.Add(new UnitScore(unit, cell, count, ofCell[cell] - count, ofUnit[unit] - count));
    }

    public IReadOnlyList<int> Units { get; }

    public UnitScore OfCell(int cell) => Best(score => score.Cell == cell);

    public UnitScore OfUnit(int unit) => Best(score => score.Unit == unit);

    /// <summary>
    /// The spikes with the ids that they have once the merges are applied, as when a recording is read.
    /// </summary>
    public static List<Spike> Merged(IEnumerable<Spike> spikes, IReadOnlyDictionary<int, int> mergedInto)
    {
        int Final(int id) => mergedInto.TryGetValue(id, out var older) ? Final(older) : id;
        return [.. spikes.Select(spike => spike with { Unit = Final(spike.Unit) })];
    }

    private UnitScore Best(Func<UnitScore, bool> isWanted) =>
        scores.Where(isWanted).MaxBy(score => score.Accuracy) ?? new UnitScore(-1, -1, 0, 1, 1);
}
