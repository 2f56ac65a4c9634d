using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Signals.Detection;

namespace Rig.Tests.Signals;

/// <summary>A recording on a square grid: white noise of 10 µV on large offsets, to which a test adds.</summary>
internal sealed class DetectionTrace
{
    public const double UvPerStep = 0.25;

    private readonly double[,] uv;

    public DetectionTrace(int channels, double seconds, double rateHz = 20_000, double pitchUm = 60, long seed = 1)
    {
        var side = (int)Math.Ceiling(Math.Sqrt(channels));
        Positions = [.. Enumerable.Range(0, channels).Select(c => new PointUm(c % side * pitchUm, c / side * pitchUm))];
        (RateHz, Length) = (rateHz, (int)(seconds * rateHz));
        uv = new double[Length, channels];
        var random = new SeededRandom(seed);
        for (var c = 0; c < channels; c++)
        {
            var offsetUv = random.Uniform(-3000, 3000);
            Change(c, 0, Length, (_, _) => offsetUv + (10 * random.Gaussian()));
        }
    }

    public PointUm[] Positions { get; }

    public double RateHz { get; }

    public int Length { get; }

    public short Steps(int sample, int channel) =>
        (short)Math.Clamp(Math.Round(uv[sample, channel] / UvPerStep), short.MinValue, short.MaxValue);

    public void Change(int channel, int from, int to, Func<int, double, double> newUv)
    {
        for (var t = Math.Max(0, from); t < Math.Min(Length, to); t++)
            uv[t, channel] = newUv(t, uv[t, channel]);
    }

    /// <summary>A trough and its overshoot, largest on one electrode and half as large 55 µm away.</summary>
    public void AddSpike(int sample, int channel, double depthUv)
    {
        var reach = (int)(0.003 * RateHz);
        for (var c = 0; c < Positions.Length; c++)
        {
            var size = depthUv / (1 + Math.Pow(Positions[c].DistanceTo(Positions[channel]) / 55, 4));
            Change(c, sample - reach, sample + reach, (t, old) => old + (size * Shape((t - sample) * 1000 / RateHz)));
        }

        static double Shape(double ms) =>
            (0.3 * Math.Exp(-Math.Pow((ms - 0.55) / 0.45, 2))) - Math.Exp(-Math.Pow(ms / 0.2, 2));
    }

    public SpikeDetector Detector(DetectorOptions? options = null, int vectorBits = 256) =>
        new(RateHz, UvPerStep, Positions, options ?? new(), vectorBits);

    /// <summary>Any extra channels sit at the converter's limit, which must not matter.</summary>
    public SampleBlock Block(int from, int to, int extraChannels = 0)
    {
        var block = new SampleBlock(Positions.Length + extraChannels, to - from)
        {
            FirstSample = from,
            Count = to - from,
        };
        for (var i = 0; i < block.Buffer.Length; i++)
        {
            var (row, c) = Math.DivRem(i, block.Channels);
            block.Buffer[i] = c < Positions.Length ? Steps(from + row, c) : short.MinValue;
        }
        return block;
    }

    public List<Spike> Detect(SpikeDetector detector, Func<int>? blockSize = null, int extraChannels = 0)
    {
        List<Spike> spikes = [];
        for (int from = 0, to; from < Length; from = to)
        {
            to = Math.Min(Length, from + (blockSize?.Invoke() ?? 100));
            spikes.AddRange(detector.Process(Block(from, to, extraChannels)));
        }
        spikes.AddRange(detector.Flush());
        return spikes;
    }
}
