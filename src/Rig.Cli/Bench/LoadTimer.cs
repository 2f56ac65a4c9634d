using System.Diagnostics;
using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Models.Fields;
using Rig.Signals.Sorting;
using Rig.Simulation;
using Rig.Stimuli.Noise;

namespace Rig.Cli.Bench;

/// <summary>Times the analysis of a checkerboard run on an array: detecting, sorting and mapping.</summary>
/// <remarks>
/// <para>
/// Samples of realistic tissue are made in blocks of 1 ms, as fast as they can be. The sorter first learns templates.
/// After that, its spikes go into spike-triggered averages, and those of the first ten seconds are scored against the
/// true ones. Only the analysis is timed, and not the making of samples.
/// </para>
/// <para>
/// Latency is worked out as if the blocks came in real time. A block's sorting starts when its last sample has come
/// and the block before it is done, and lasts as long as it was measured to. Mapping does not hold it up, because in
/// a run sorting has a thread of its own.
/// </para>
/// </remarks>
internal sealed class LoadTimer
{
    private const double BlocksPerSecond = 1000;
    private const double NoiseUpdateHz = 30;
    private const int Lags = 20;
    private const double WindowRadiusUm = 400;
    private const double ScoredSeconds = 10;
    private const double BytesPerMegabyte = 1e6;
    private const int Checkpoints = 10;

    private static readonly CheckGrid Grid = new(Columns: 200, Rows: 150, CheckUm: 30, Centre: default);

    private readonly SyntheticArray array;
    private readonly double learnSeconds;
    private readonly double rateHz;
    private readonly SampleBlock block;
    private readonly SpikeSorter sorter;
    private readonly SortingScore score;
    private readonly NoiseSequence noise = BinaryNoise.On(Grid);
    private readonly SpikeTriggeredAverages averages = new(Grid, Lags, binary: true);
    private readonly LatencyHistogram latencies = new();
    private readonly HashSet<int> focusedUnits = [];

    // The unit of each spike since the last update of the noise.
    private readonly List<int> pendingSpikeUnits = [];
    private int nextNoiseUpdate;

    // When the latest block would have been sorted in real time, counted from the first sample.
    private double sortedAtSeconds;
    private double busyLearningSeconds;
    private double busyMappingSeconds;

    private LoadTimer(SyntheticArray array, double learnSeconds)
    {
        this.array = array;
        this.learnSeconds = learnSeconds;

        var layout = array.Layout;
        rateHz = layout.SampleRateHz;
        block = new SampleBlock(layout.Channels.Count, capacity: (int)(rateHz / BlocksPerSecond));
        sorter = new SpikeSorter(rateHz, layout.Channels[0].UnitsPerStep, layout.ElectrodePositions, learnSeconds);
        score = new SortingScore(array);
    }

    private double SignalSeconds => block.EndSample / rateHz;

    /// <summary>Takes the measurement.</summary>
    /// <param name="array">An array that has not been used yet.</param>
    /// <param name="learnSeconds">The length of signal from which templates are learnt.</param>
    /// <param name="mapSeconds">The length of signal that is sorted and mapped after that.</param>
    /// <param name="progress">Told after each block how much of the whole signal is done, from 0 to 1.</param>
    public static LoadBench Run(SyntheticArray array, double learnSeconds, double mapSeconds, Action<double> progress)
    {
        var timer = new LoadTimer(array, learnSeconds);
        var totalSeconds = learnSeconds + mapSeconds;
        var course = new List<LoadCheckpoint>();
        for (var checkpoint = 1; checkpoint <= Checkpoints; checkpoint++)
        {
            var mappedSeconds = mapSeconds * checkpoint / Checkpoints;
            while (timer.block.EndSample < (learnSeconds + mappedSeconds) * timer.rateHz)
            {
                timer.ProcessNextBlock();
                progress(timer.SignalSeconds / totalSeconds);
            }
            var megabytes = Environment.WorkingSet / BytesPerMegabyte;
            course.Add(new LoadCheckpoint(mappedSeconds, megabytes, timer.sorter.Units().Count));
        }
        return timer.Summarise(mapSeconds, course);
    }

    private void ProcessNextBlock()
    {
        var wasLearning = sorter.IsLearning;
        var isScored = !wasLearning && block.EndSample < (learnSeconds + ScoredSeconds) * rateHz;
        array.Next(block, spiked: isScored ? score.AddTrue : null);

        var start = Stopwatch.GetTimestamp();
        var spikes = sorter.Process(block);
        if (wasLearning)
            sortedAtSeconds = SignalSeconds;
        else
            sortedAtSeconds = Math.Max(sortedAtSeconds, SignalSeconds) + Stopwatch.GetElapsedTime(start).TotalSeconds;

        CollectSorted(spikes);
        if (!sorter.IsLearning)
            AddDueNoiseUpdates();

        var busySeconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        if (wasLearning)
            busyLearningSeconds += busySeconds;
        else
            busyMappingSeconds += busySeconds;

        if (isScored)
            score.AddFound(spikes);
    }

    private void CollectSorted(ReadOnlySpan<Spike> spikes)
    {
        foreach (var spike in spikes)
        {
            if (spike.Unit == Spike.Unassigned)
                continue;
            if (focusedUnits.Add(spike.Unit))
                Focus(spike);
            pendingSpikeUnits.Add(spike.Unit);
            latencies.Add(sortedAtSeconds - (spike.Sample / rateHz));
        }
    }

    /// <summary>
    /// These cells ignore light, so each is given the window that a real cell gets once its field is found.
    /// </summary>
    private void Focus(Spike firstSpike) =>
        averages.Focus(firstSpike.Unit, array.Layout.ElectrodePositions[firstSpike.Channel], WindowRadiusUm);

    private void AddDueNoiseUpdates()
    {
        var updatesDue = (SignalSeconds - learnSeconds) * NoiseUpdateHz;
        while (nextNoiseUpdate < updatesDue)
        {
            averages.AddFrame(noise.At(nextNoiseUpdate), CollectionsMarshal.AsSpan(pendingSpikeUnits));
            pendingSpikeUnits.Clear();
            nextNoiseUpdate++;
        }
    }

    private LoadBench Summarise(double mapSeconds, List<LoadCheckpoint> course)
    {
        var units = sorter.Units();
        return new LoadBench(
            block.Channels,
            rateHz,
            Cells: array.Somata.Count,
            Units: units.Count,
            Seconds: mapSeconds,
            LearningCores: busyLearningSeconds / learnSeconds,
            Cores: busyMappingSeconds / mapSeconds,
            LatencyMs: latencies.Percentile99Ms(),
            PeakMegabytes: Process.GetCurrentProcess().PeakWorkingSet64 / BytesPerMegabyte,
            WellSorted: score.WellSortedShare(units, sorter.MergedInto),
            ScoredCells: score.ScoredCells.Count,
            course
        );
    }
}
