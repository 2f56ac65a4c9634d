using Rig.Core.Generators;

namespace Rig.Benchmarks;

internal static class KillBenchmark
{
    [Benchmark("kills", "What is lost when a real-time run is killed at a random moment: kills [count]")]
    public static void Run(string[] args)
    {
        var random = new SeededRandom(1);
        var moments = Enumerable
            .Range(0, int.Parse(args.FirstOrDefault("200")))
            .Select(_ => random.Uniform(0, 5))
            .ToList();
        var runs = moments
            .AsParallel()
            .WithDegreeOfParallelism(2)
            .Select(seconds =>
            {
                using var folder = new TempFolder();
                return KilledRun.Of(folder, seconds);
            })
            .ToList();
        Table.Head("Kills recovered", "Most samples lost (s)", "Most spikes lost (s)", "Most frame times lost (s)");
        Table.Row(
            runs.Count,
            $"{runs.Max(run => run.SamplesLostS):0.00}",
            $"{runs.Max(run => run.SpikesLostS):0.00}",
            $"{runs.Max(run => run.FramesLostS):0.00}"
        );
    }
}
