using System.Diagnostics;
using Rig.Core.Devices;
using Rig.Experiments.Electrodes;

namespace Rig.Benchmarks;

internal static class DynamicClampBenchmark
{
    private const int Ticks = 600_000;

    [Benchmark(
        "dynamic-clamp",
        "Rig's own work in each tick of a dynamic clamp, without the board's reading and writing."
    )]
    public static void Run(string[] args)
    {
        double[] ns = [.. Enumerable.Range(0, Ticks).Select(tick => 10 + (10 * Math.Sin(tick / 500.0)))];
        Table.Head("Output", "Mean (µs)", "99.9th percentile (µs)", "Bytes allocated");
        Report("baseline: holding", () => null);
        Report("baseline: a fixed waveform", () => new Waveform(ns));
        Report("dynamic clamp", () => new ConductanceSignal(ns, ns, new ClampLoop(0, 20, 400, 0, -60, 0, 2000, 0)));
    }

    private static void Report(string name, Func<OutputSignal?> create)
    {
        var microseconds = new double[Ticks];
        Measure(create(), microseconds);
        var bytes = Measure(create(), microseconds);
        Array.Sort(microseconds);
        Table.Row(name, $"{microseconds.Average():0.000}", $"{microseconds[(int)(0.999 * Ticks)]:0.000}", bytes);
    }

    private static long Measure(OutputSignal? signal, double[] microseconds)
    {
        var outputs = new OutputSchedule(["command"], closesLoop: true);
        outputs.Hold(0, 0, -5, 5);
        if (signal is not null)
            outputs.Play(0, signal);
        double[] input = [0],
            volts = [0];
        // A collection left over from making the signal would count its unused allocation buffer against this thread.
        GC.Collect();
        var bytes = GC.GetAllocatedBytesForCurrentThread();
        for (var tick = 0; tick < Ticks; tick++)
        {
            input[0] = -3 + (tick % 100 / 50.0);
            var start = Stopwatch.GetTimestamp();
            outputs.Next(tick, input, volts);
            microseconds[tick] = 1e6 * (Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
        }
        return GC.GetAllocatedBytesForCurrentThread() - bytes;
    }
}
