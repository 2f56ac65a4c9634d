using Rig.Tests.Days;

namespace Rig.Benchmarks;

internal static class DayBenchmark
{
    private const int Cells = 10;
    private const int Runs = 100;
    private const int OfEachMishap = 6;

    [Benchmark("day", "A seeded day of 10 cells and 100 runs at the console, with faults: day [patch|array] [seed]")]
    public static void Run(string[] args)
    {
        var kind = args.FirstOrDefault("patch");
        var seed = args.Length > 1 ? int.Parse(args[1]) : 11;
        var mishaps = Enum.GetValues<Mishap>()
            .Skip(1)
            .SelectMany(mishap => Enumerable.Repeat(mishap, OfEachMishap))
            .ToList();
        mishaps.AddRange(Enumerable.Repeat(Mishap.None, Runs - mishaps.Count));

        using var day = new SimulatedDay(isArray: kind == "array", seed);
        day.Work(Cells, mishaps).GetAwaiter().GetResult();
        var audit = new DayAudit(day.Rig.Day, day.Runs);

        foreach (var fault in audit.Faults)
            Console.WriteLine(fault);
        Table.Head(
            "Rig",
            "Seed",
            "Runs",
            "Things not as meant",
            "Kills during a run",
            "Of them while the sorter learnt",
            "Most samples lost (s)",
            "Most frames lost (s)",
            "Most spikes lost (s)"
        );
        var kills = audit.Kills;
        Table.Row(
            kind,
            seed,
            day.Runs.Count,
            audit.Faults.Count,
            kills.Count,
            kills.Count(kill => kill.SpikesS is null),
            $"{kills.Max(kill => kill.SamplesS):0.00}",
            $"{kills.Max(kill => kill.FramesS):0.00}",
            $"{kills.Max(kill => kill.SpikesS):0.00}"
        );
    }
}
