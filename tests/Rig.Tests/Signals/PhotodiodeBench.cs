using Rig.Core;
using Rig.Core.Generators;
using Rig.Signals.Photodiode;
using Rig.Simulation;

namespace Rig.Tests.Signals;

/// <summary>A display that holds and skips frames, a virtual photodiode on it, and a decoder.</summary>
internal sealed record PhotodiodeBench(PhotodiodeKind Kind, int Frames)
{
    public double RateHz { get; init; } = 10_000;
    public double NominalHz { get; init; } = 60;
    public int Seed { get; init; } = 1;
    public MarkerCode Code { get; init; }
    public double Gamma { get; init; } = 1;
    public double LightBefore { get; init; }
    public double FaultsPerFrame { get; init; } = 0.01;
    public int BlockSamples { get; init; } = 500;

    /// <summary>The first frame from this time in seconds is held for two to four refreshes.</summary>
    public double HoldFromSeconds { get; init; } = double.PositiveInfinity;

    /// <summary>Changes a sample, given its time in seconds.</summary>
    public Func<double, double, double>? Spoil { get; init; }

    /// <summary>Whether the block that starts at this time in seconds is lost.</summary>
    public Func<double, bool>? IsLost { get; init; }

    public Outcome Run()
    {
        var random = new SeededRandom(Seed);
        var trueHz = NominalHz * random.Uniform(0.99, 1.01);
        var sensor = new VirtualPhotodiode(Kind, RateHz, trueHz, random.Fork("sensor"));
        var outcome = new Outcome(new PhotodiodeDecoder(RateHz, NominalHz, Code), trueHz);
        var end = Show(sensor, RateHz / trueHz, random, outcome.Shown);

        var block = new float[BlockSamples];
        var (onScreen, lead) = (0, 1 + random.Below(200));
        for (long first = 0; first < end; first += BlockSamples)
        {
            var count = (int)Math.Min(BlockSamples, end - first);
            for (var i = 0; i < count; i++)
                block[i] = (float)(
                    Spoil is null ? sensor.NextVolts() : Spoil((first + i) / RateHz, sensor.NextVolts())
                );
            while (onScreen < Frames - 1 && outcome.Shown[onScreen].OnsetSample < first + count)
                onScreen++;
            if (IsLost?.Invoke(first / RateHz) == true)
                continue;

            var state = outcome.Decoder.State;
            outcome.Decoder.Process(
                block.AsSpan(0, count),
                first,
                outcome.Shown[onScreen].Sequence + lead,
                outcome.Seen
            );
            if (outcome.Decoder.State != state)
                outcome.Changes.Add((outcome.Decoder.State, (first + count) / RateHz));
        }
        outcome.Decoder.Flush(outcome.Seen);
        return outcome;
    }

    private long Show(VirtualPhotodiode sensor, double period, SeededRandom random, List<SeenFrame> shown)
    {
        var time = random.Uniform(0, period);
        sensor.BeginRefresh(time - period, LightBefore);
        for (var lead = random.Below(40); lead > 0; lead--, time += period)
            sensor.BeginRefresh(time, LightBefore);

        for (long sequence = 0; shown.Count < Frames; sequence++)
        {
            // 0: held; 1: the next is never shown; 2: held in the next one's place.
            var fault = random.Uniform() < FaultsPerFrame && shown.Count < Frames - 30 ? random.Below(3) : -1;
            var holdSample = HoldFromSeconds * RateHz;
            if (time >= holdSample && (shown.Count == 0 || shown[^1].OnsetSample < holdSample))
                fault = 0;
            var refreshes = fault switch
            {
                0 => 2 + random.Below(3),
                2 => 2,
                _ => 1,
            };
            shown.Add(new SeenFrame(sequence, time, refreshes, AfterDropout: sequence == 0));
            for (var i = 0; i < refreshes; i++)
            {
                sensor.BeginRefresh(time, Math.Pow(FrameMarker.Level(sequence, Code), Gamma));

                // The two clocks drift against each other by 50 ppm.
                time += period * (1 + (50e-6 * Math.Sin(Math.Tau * time / RateHz / 100)));
            }
            sequence += fault > 0 ? 1 : 0;
        }
        return (long)(time + (period / 4));
    }

    internal sealed record Outcome(PhotodiodeDecoder Decoder, double TrueHz)
    {
        public List<SeenFrame> Shown { get; } = [];
        public List<SeenFrame> Seen { get; } = [];
        public List<(PhotodiodeState State, double Seconds)> Changes { get; } = [];
    }
}
