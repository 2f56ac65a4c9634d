using MathNet.Numerics.Statistics;
using Rig.Tests.Signals;

namespace Rig.Benchmarks;

/// <summary>Scores the sorter, and its units' own estimates, on realistic tissue that it was not tuned on.</summary>
internal static class SortingBenchmark
{
    private static readonly Setup[] Setups =
    [
        new(Side: 8, PitchUm: 60, RateHz: 20_000, Cells: 40, Seconds: 40, Seeds: 12),
        new(Side: 8, PitchUm: 60, RateHz: 20_000, Cells: 40, Seconds: 180, Seeds: 4),
        new(Side: 8, PitchUm: 100, RateHz: 25_000, Cells: 40, Seconds: 60, Seeds: 6),
        new(Side: 14, PitchUm: 42, RateHz: 18_000, Cells: 72, Seconds: 60, Seeds: 4),
        new(Side: 8, PitchUm: 200, RateHz: 25_000, Cells: 60, Seconds: 60, Seeds: 4),
        new(Side: 24, PitchUm: 60, RateHz: 18_000, Cells: 210, Seconds: 60, Seeds: 2),
    ];

    private static readonly double[] DepthEdgesSd = [0, 5, 6, 7, 9, double.PositiveInfinity];

    [Benchmark("sorting", "Accuracy on realistic tissue, and the units' own estimates. Argument: [first seed=401].")]
    public static void Run(string[] args)
    {
        var seed = args.Length > 0 ? int.Parse(args[0]) : 401;
        List<SortedTissue> all = [];
        Table.Head("Array", "Runs", "Cells above 7 SDs at 0.8", "Worst run", "Median accuracy", "Good units under 0.5");
        foreach (var setup in Setups)
        {
            var runs = Enumerable.Range(seed, setup.Seeds).Select(setup.Run).ToList();
            PrintAccuracy(setup, runs);
            all.AddRange(runs);
            seed += setup.Seeds;
        }

        Console.WriteLine();
        PrintEstimates(all);
    }

    private static void PrintAccuracy(Setup setup, List<SortedTissue> runs)
    {
        static double WellSorted(IEnumerable<UnitScore> cells) => cells.Average(cell => cell.Accuracy >= 0.8 ? 1 : 0);

        var cells = runs.SelectMany(run => run.LargeCells).ToList();
        var good = runs.SelectMany(run => run.Units).Where(unit => unit.Unit.IsGood).ToList();
        Table.Row(
            $"{setup.Side * setup.Side} electrodes, {setup.PitchUm} µm apart",
            $"{setup.Seeds} of {setup.Seconds} s",
            $"{100 * WellSorted(cells):0.0}% of {cells.Count}",
            $"{100 * runs.Min(run => WellSorted(run.LargeCells)):0}%",
            $"{cells.Select(cell => cell.Accuracy).Median():0.00}",
            $"{good.Count(unit => unit.Truth.Accuracy < 0.5)} of {good.Count}"
        );
    }

    private static void PrintEstimates(List<SortedTissue> runs)
    {
        Table.Head(
            "Trough (SDs)",
            "Units",
            "Missed: estimated, true",
            "Contamination: estimated, true",
            "Good",
            "Good but under 0.8"
        );
        foreach (var (fromSd, toSd) in DepthEdgesSd.Zip(DepthEdgesSd.Skip(1)))
        {
            var units = runs.SelectMany(run => run.Units)
                .Where(unit => unit.Unit.Snr >= fromSd && unit.Unit.Snr < toSd)
                .ToList();
            var missed = Medians(units.Select(unit => (unit.Unit.MissedShare, unit.Truth.MissedShare)));
            var contamination = Medians(units.Select(unit => (unit.Unit.Contamination, unit.Truth.FalseShare)));
            Table.Row(
                $"{fromSd} to {toSd}",
                units.Count,
                missed,
                contamination,
                units.Count(unit => unit.Unit.IsGood),
                units.Count(unit => unit.Unit.IsGood && unit.Truth.Accuracy < 0.8)
            );
        }
    }

    private static string Medians(IEnumerable<(double Estimated, double True)> pairs) =>
        $"{pairs.Select(pair => pair.Estimated).Median():0.00}, {pairs.Select(pair => pair.True).Median():0.00}";

    private sealed record Setup(int Side, double PitchUm, int RateHz, int Cells, int Seconds, int Seeds)
    {
        public SortedTissue Run(int seed) => new(Side, PitchUm, RateHz, Cells, Seconds, seed);
    }
}
