using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Signals.Sorting;

namespace Rig.Tests.Signals;

/// <summary>A cell whose spike is a formula, which falls off exponentially with distance.</summary>
internal sealed record HandMadeCell(PointUm At, double PeakUv, double WidthMs)
{
    public double RateHz { get; init; } = 20;

    public double StartS { get; init; }

    /// <summary>Its size at the end, as a multiple of that at the start.</summary>
    public double FinalScale { get; init; } = 1;

    /// <summary>Where it has drifted to by the end; by default it stays.</summary>
    public PointUm? FinalAt { get; init; }

    /// <summary>The size of each spike of a burst, whose spikes are 4 ms apart.</summary>
    public double[] Burst { get; init; } = [1];

    /// <summary>From then on it fires only with the first cell, at a delay within <see cref="DelayMs"/>.</summary>
    public double FollowsFirstFromS { get; init; } = double.PositiveInfinity;

    public (double Low, double High) DelayMs { get; init; } = (-0.6, 0.6);
}

/// <summary>Hand-made cells in 10 µV of white noise, taken through a sorter.</summary>
internal sealed class HandMadeCells
{
    public const int RateHz = 20_000;

    private readonly List<(int Cell, double Sample)> fired = [];

    public HandMadeCells(
        HandMadeCell[] cells,
        int seconds,
        double learnSeconds,
        int seed = 1,
        int blockSamples = 200,
        PointUm[]? electrodes = null,
        bool holds = true
    )
    {
        electrodes ??= Grid;
        var uv = Voltage(cells, electrodes, seconds, new SeededRandom(seed));
        Sorter = new SpikeSorter(RateHz, 0.25, electrodes, learnSeconds) { HoldsSpikesWhileLearning = holds };

        var block = new SampleBlock(electrodes.Length, blockSamples);
        while (block.EndSample < seconds * RateHz)
        {
            block.FirstSample = block.EndSample;
            block.Count = (int)Math.Min(blockSamples, (seconds * RateHz) - block.FirstSample);
            for (var i = 0; i < block.Samples.Length; i++)
                block.Samples[i] = (short)(4 * uv[(block.FirstSample * electrodes.Length) + i]);
            Process(block);
        }
        Spikes.AddRange(Sorter.Flush());
    }

    /// <summary>Three by three electrodes, 60 µm apart.</summary>
    public static PointUm[] Grid { get; } =
    [.. Enumerable.Range(0, 9).Select(i => new PointUm(60 * (i % 3), 60 * (i / 3)))];

    public SpikeSorter Sorter { get; }

    public List<Spike> Spikes { get; } = [];

    public int UnsortedSpikes { get; private set; }

    public SortingTruth Truth(double fromSeconds = 0) =>
        new(
            fired.Where(spike => spike.Sample > fromSeconds * RateHz).Select(spike => (spike.Cell, (long)spike.Sample)),
            SortingTruth.Merged(Spikes.Where(spike => spike.Sample > fromSeconds * RateHz), Sorter.MergedInto),
            RateHz
        );

    private void Process(SampleBlock block)
    {
        var completeBefore = Sorter.CompleteSample;
        foreach (var spike in Sorter.Process(block))
        {
            Assert.InRange(
                spike.Sample,
                Math.Max(completeBefore, Spikes.LastOrDefault().Sample),
                Sorter.CompleteSample - 1
            );
            Spikes.Add(spike);
        }
        UnsortedSpikes += Sorter.Unsorted.Length;

        var isHolding = Sorter is { IsLearning: true, HoldsSpikesWhileLearning: true };
        var earliest = isHolding ? 0 : Math.Max(completeBefore, block.EndSample - (3.5e-3 * RateHz));
        Assert.InRange(Sorter.CompleteSample, earliest, isHolding ? 0 : block.EndSample);
    }

    private float[] Voltage(HandMadeCell[] cells, PointUm[] electrodes, int seconds, SeededRandom random)
    {
        var noise = Enumerable.Range(0, 65_521).Select(_ => (float)(10 * random.Gaussian())).ToArray();
        var uv = new float[seconds * RateHz * electrodes.Length];
        for (var i = 0; i < uv.Length; i++)
            uv[i] = noise[random.Below(noise.Length)];

        foreach (var (index, cell) in cells.Index())
        {
            foreach (var (trough, size) in Train(cell, seconds, random))
            {
                fired.Add((index, trough));
                var progress = trough / RateHz / seconds;
                var end = cell.FinalAt ?? cell.At;
                var at = new PointUm(double.Lerp(cell.At.X, end.X, progress), double.Lerp(cell.At.Y, end.Y, progress));
                var peakUv =
                    size * cell.PeakUv * double.Lerp(1, cell.FinalScale, progress) * random.Uniform(0.88, 1.05);
                var peaksUv = Array.ConvertAll(electrodes, place => peakUv * Math.Exp(-place.DistanceTo(at) / 45));
                AddSpike(uv, trough, cell.WidthMs, peaksUv);
            }
        }
        return uv;
    }

    private static void AddSpike(float[] uv, double trough, double widthMs, double[] peaksUv)
    {
        for (var sample = (int)trough - 20; sample < trough + 50; sample++)
        {
            var widths = 1000 * (sample - trough) / RateHz / widthMs;
            var wave = (0.3 * Math.Exp(-Math.Pow(widths - 3.5, 2) / 9)) - Math.Exp(-widths * widths / 2);
            for (var channel = 0; channel < peaksUv.Length; channel++)
                uv[(sample * peaksUv.Length) + channel] += (float)(wave * peaksUv[channel]);
        }
    }

    private List<(double Trough, double Size)> Train(HandMadeCell cell, int seconds, SeededRandom random)
    {
        var train = new List<(double, double)>();
        var time = cell.StartS + 0.1;
        while (time < Math.Min(seconds - 0.1, cell.FollowsFirstFromS))
        {
            train.AddRange(cell.Burst.Select((size, i) => ((time + (0.004 * i)) * RateHz, size)));
            time += (0.004 * cell.Burst.Length) - 0.001 + (random.Exponential() / cell.RateHz);
        }

        var followed = fired.Where(spike => spike.Cell == 0 && spike.Sample > cell.FollowsFirstFromS * RateHz);
        foreach (var (_, sample) in followed)
            train.Add((sample + (random.Uniform(cell.DelayMs.Low, cell.DelayMs.High) * RateHz / 1000), 1));
        return train;
    }
}
