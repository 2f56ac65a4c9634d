using Rig.Core.Files;
using Rig.Models.Flicker;

namespace Rig.Benchmarks;

internal static class FlickerBenchmark
{
    private const int Lags = 45;

    [Benchmark("flicker", "All four flicker models on each recorded cell in RIG_TEST_DATA, on one core.")]
    public static void Run(string[] args)
    {
        if (Environment.GetEnvironmentVariable("RIG_TEST_DATA") is not { Length: > 0 } root)
        {
            Console.WriteLine("RIG_TEST_DATA does not name the folder of real recordings.");
            return;
        }
        double[] Read(string name) => NumberTable.Read(Path.Combine(root, "flicker", $"{name}.txt")).Column(0);
        double[] stimulus = Read("stimulus"),
            times = Read("frame-times");
        Table.Head(
            "Cell",
            "Baseline: STA and STC (CPU s)",
            "All starts (CPU s)",
            "From the last fit (CPU s)",
            "LN (bits/spike)",
            "Subtractive",
            "Divisive",
            "Feedback"
        );
        for (var cell = 1; cell <= 4; cell++)
        {
            var counts = FlickerData.Count([.. times, times[^1] + (1 / 75.0)], Read($"cell{cell}"));
            var data = new FlickerData(stimulus, counts, 1 / 75.0, 0.3, 1800, 600);
            var (_, baseline) = Timed(() => SpikeTriggered.Of(data, Lags));
            var (fit, cold) = Timed(() => FlickerFit.Of(data, Lags).Value!);
            var (_, warm) = Timed(() => FlickerFit.Of(data, Lags, fit));
            Table.Row([
                cell,
                baseline,
                cold,
                warm,
                .. fit.Models.Select(scored => $"{scored.BitsPerSpike.Value:0.000}"),
            ]);
        }
    }

    private static (T Result, string CpuSeconds) Timed<T>(Func<T> work)
    {
        var before = Environment.CpuUsage.TotalTime;
        var result = work();
        return (result, $"{(Environment.CpuUsage.TotalTime - before).TotalSeconds:0.00}");
    }
}
