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
        Table.Head("Rig", "Seed", "Runs", "Things not as meant", "Kills during a run", "Most lost to one (s)");
        var lost = audit.SecondsLostToKills;
        Table.Row(kind, seed, day.Runs.Count, audit.Faults.Count, lost.Count, $"{lost.Max():0.00}");
    }
}
