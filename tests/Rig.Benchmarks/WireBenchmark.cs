using Rig.Tests.Acquisition;

namespace Rig.Benchmarks;

/// <summary>Scores whole runs on realistic tissue that arrives as it would from Open Ephys.</summary>
internal static class WireBenchmark
{
    [Benchmark(
        "wire",
        "Sorting through the Open Ephys wire. Arguments: [side=16] [cells=150] [seconds=120] [seeds...]."
    )]
    public static void Run(string[] args)
    {
        var numbers = Array.ConvertAll(args, int.Parse);
        var side = numbers.Length > 0 ? numbers[0] : 16;
        var cells = numbers.Length > 1 ? numbers[1] : 150;
        var seconds = numbers.Length > 2 ? numbers[2] : 120;
        var seeds = numbers.Length > 3 ? numbers[3..] : [201, 202, 203];

        Table.Head(
            "Seed",
            "First stimulus (s)",
            "Gaps",
            "Cells above 7 SD at 0.8",
            "Good units",
            "Good units under 0.5",
            "Cells under 0.8"
        );
        foreach (var seed in seeds)
        {
            var score = TissueOnTheWire.Record(RigProcess.Executable, side, cells, seed, seconds);
            var poorUnits = score.GoodUnits.Where(unit => unit.Accuracy < 0.5);
            Table.Row(
                seed,
                $"{score.FirstStimulusSeconds:0.0}",
                score.Gaps,
                $"{score.LargeCells.Count - score.MissedCells.Count()} of {score.LargeCells.Count}",
                score.GoodUnits.Count,
                string.Join("; ", poorUnits.Select(unit => $"unit {unit.Id}: {unit.Accuracy:0.00}")),
                string.Join("; ", score.MissedCells)
            );
        }
    }
}
