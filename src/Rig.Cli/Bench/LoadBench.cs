using System.Diagnostics;
using System.Runtime.InteropServices;
using Rig.Core.Devices;
using Rig.Models.Fields;
using Rig.Signals.Sorting;
using Rig.Simulation;
using Rig.Stimuli.Noise;
using Rig.Stimuli.Scenes;

namespace Rig.Cli.Bench;

/// <summary>Detecting, sorting and mapping an array, in 1 ms blocks, with 200 × 150 checks at 30 Hz and 20 lags.</summary>
/// <param name="LearningCores">The share of one core that it takes while templates are learnt.</param>
/// <param name="Cores">The same afterwards.</param>
/// <param name="LatencyMs">The 99th percentile from a trough to its labelled event: waiting for samples, for earlier blocks and for the work itself.</param>
/// <param name="PeakMegabytes">Of the whole process.</param>
/// <param name="WellSorted">The share of cells whose spikes one unit holds with an accuracy of 0.9, over ten seconds.</param>
internal sealed record LoadBench(
    int Channels,
    double SampleRateHz,
    int Cells,
    int Units,
    double Seconds,
    double LearningCores,
    double Cores,
    double LatencyMs,
    double PeakMegabytes,
    double WellSorted
)
{
    private const double UpdateHz = 30;
    private const double ScoredSeconds = 10;
    private const double WindowRadiusUm = 400;

    public static LoadBench Run(SyntheticArray array, double learnSeconds, double seconds, Action<double> progress)
    {
        var (layout, rate) = (array.Layout, array.Layout.SampleRateHz);
        var sorter = new SpikeSorter(rate, layout.Channels[0].UnitsPerStep, layout.ElectrodePositions, learnSeconds);
        var noise = new NoiseSequence(
            new NoisePattern(200, 150, 30, 1, 2, NoiseDistribution.Binary, NoiseGenerator.Counter, 1, 0, 0, 0)
        );
        var averages = new SpikeTriggeredAverages(new CheckGrid(200, 150, 30, default), 20, binary: true);
        var block = new SampleBlock(layout.Channels.Count, (int)(rate / 1000));
        var (fired, latencies, score) = (new List<int>(), new long[10_000], new SortingScore(array.Somata.Count, rate));
        var (busy, sortedAt, update) = (new double[2], 0.0, 0);
        while (block.EndSample < (learnSeconds + seconds) * rate)
        {
            var (learning, scored) = (
                sorter.IsLearning,
                !sorter.IsLearning && block.EndSample < (learnSeconds + ScoredSeconds) * rate
            );
            array.Next(block, scored ? score.AddTrue : null);
            var start = Stopwatch.GetTimestamp();
            var spikes = sorter.Process(block);
            // Sorting has a thread of its own, so a block waits only for the sorting of those before it.
            sortedAt =
                Math.Max(learning ? 0 : sortedAt, block.EndSample / rate)
                + (learning ? 0 : Stopwatch.GetElapsedTime(start).TotalSeconds);
            foreach (var spike in spikes)
            {
                if (spike.Unit < 0)
                    continue;
                fired.Add(spike.Unit);
                latencies[(int)Math.Clamp(1e5 * (sortedAt - (spike.Sample / rate)), 0, latencies.Length - 1)]++;
            }
            if (learning && !sorter.IsLearning)
            {
                // These cells ignore light, so each is given the window that a cell gets once its field is found.
                foreach (var unit in sorter.Units())
                    averages.Focus(unit.Id, unit.Position, WindowRadiusUm);
            }
            for (; !sorter.IsLearning && update < ((block.EndSample / rate) - learnSeconds) * UpdateHz; fired.Clear())
                averages.AddFrame(noise.At(update++), CollectionsMarshal.AsSpan(fired));
            busy[learning ? 0 : 1] += Stopwatch.GetElapsedTime(start).TotalSeconds;
            if (scored)
                score.AddFound(spikes);
            progress(block.EndSample / rate / (learnSeconds + seconds));
        }
        var (late, allowed) = (0L, latencies.Sum() / 100);
        return new LoadBench(
            block.Channels,
            rate,
            array.Somata.Count,
            sorter.Units().Count,
            seconds,
            busy[0] / learnSeconds,
            busy[1] / seconds,
            (Array.FindLastIndex(latencies, count => (late += count) > allowed) + 1) / 100.0,
            Process.GetCurrentProcess().PeakWorkingSet64 / 1e6,
            score.WellSorted(array.Somata, sorter.Units())
        );
    }
}
