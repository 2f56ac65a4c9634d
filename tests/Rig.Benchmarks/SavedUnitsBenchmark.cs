using System.Diagnostics;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Experiments.Live;
using Rig.Signals.Detection;
using Rig.Simulation;

namespace Rig.Benchmarks;

/// <summary>Times the snapshots of a large array's units, beside the sorting that they are added to.</summary>
internal static class SavedUnitsBenchmark
{
    private const int Side = 64;
    private const int RateHz = 18_000;
    private const int Cells = 2000;
    private const int Repeats = 15;

    [Benchmark("saved-units", "The cost of saving and restoring the units of 4,096 electrodes.")]
    public static void Run(string[] args)
    {
        var positions = Enumerable.Range(0, Side * Side).Select(i => new PointUm(42 * (i % Side), 42 * (i / Side)));
        var array = new SyntheticArray([.. positions], RateHz, Cells, meanHz: 10, seed: 1);
        var detection = new DetectionDescription { LearnS = 6 };
        var finder = new SortedSpikes(array.Layout, detection);
        var block = new SampleBlock(Side * Side, RateHz / 100);
        List<double> blocksMs = [];
        while (blocksMs.Count < 100)
        {
            array.Next(block);
            var blockMs = Milliseconds(() => finder.Process(block));
            if (!finder.IsLearning)
                blocksMs.Add(blockMs);
        }

        var format = new SnapshotFormat(array.Layout, new DetectorOptions());
        var snapshot = finder.Snapshot(isFresh: true)!;
        var bytes = format.Write(snapshot);
        Console.WriteLine($"{finder.Units().Count} units in {bytes.Length / 1e6:0.0} MB");
        Table.Head("Work", "Thread", "Median (ms)");
        Table.Row("Sorting 10 ms of samples", "analysis", $"{blocksMs.Order().ElementAt(blocksMs.Count / 2):0.0}");
        Row("Snapshot when the ids change", "analysis", () => finder.Snapshot(isFresh: false));
        Row("Snapshot every 30 s", "analysis", () => finder.Snapshot(isFresh: true));
        Row("Listing the units at a merge", "analysis", () => finder.Units());
        Row("Making the bytes", "reader's", () => format.Write(snapshot));
        Row("Restoring", "caller's", () =>
            new SortedSpikes(array.Layout, detection).Restore(format.Read(bytes).Sorted!)
        );
    }

    private static void Row(string work, string thread, Action action)
    {
        var timesMs = Enumerable.Range(0, Repeats).Select(_ => Milliseconds(action)).Order();
        Table.Row(work, thread, $"{timesMs.ElementAt(Repeats / 2):0.0}");
    }

    private static double Milliseconds(Action action)
    {
        var start = Stopwatch.GetTimestamp();
        action();
        return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
    }
}
