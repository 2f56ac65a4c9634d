using System.Diagnostics;

namespace Rig.Benchmarks;

internal static class DemoBenchmark
{
    [Benchmark("demo", "The demo on five seeds, scored against the ground truth.")]
    public static void Run(string[] args)
    {
        Table.Head(
            "Seed",
            "Wall time (s)",
            "Cells found",
            "Median centre error (µm)",
            "Kind right",
            "Late frames found",
            "False"
        );
        foreach (var seed in args.Length > 0 ? args : ["1", "2", "3", "4", "5"])
        {
            using var folder = new TempFolder();
            var clock = Stopwatch.StartNew();
            var score = RigProcess.Json("demo", "--seed", seed, "--out", folder["demo"]);
            Table.Row(
                seed,
                $"{clock.Elapsed.TotalSeconds:0}",
                $"{score["found"]} of {score["cells"]}",
                $"{(double?)score["median_error_um"]:0.0}",
                score["kinds_right"],
                $"{score["late_found"]} of {score["late_injected"]}",
                score["late_false"]
            );
        }
    }
}
