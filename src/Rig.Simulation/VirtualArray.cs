using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;

namespace Rig.Simulation;

/// <summary>An electrode array: each spike's waveform on the electrodes near its cell, over noise and mains hum.</summary>
internal sealed class VirtualArray : IVirtualAmplifier
{
    public const double TroughSeconds = 0.0007;
    private const double WaveSeconds = 0.0028;
    private const int Oversampling = 16;
    private const int NoiseValues = 1 << 18;

    private readonly double sampleRateHz;
    private readonly double humSteps;
    private readonly SeededRandom random;
    private readonly short[] noise;
    private readonly Footprint[] footprints;
    private readonly List<(int Cell, double StartSample, float Scale)> sounding = new(1 << 14);

    public VirtualArray(
        IReadOnlyList<Contact> contacts,
        double sampleRateHz,
        double uvPerStep,
        SimulationSettings settings,
        SeededRandom random
    )
    {
        (this.sampleRateHz, humSteps, this.random) = (sampleRateHz, 15 / uvPerStep, random);
        var middle = new PointUm(contacts.Average(c => c.Position.X), contacts.Average(c => c.Position.Y));
        ElectrodePositions = [.. contacts.Select(contact => contact.Position - middle)];
        Channels =
        [
            .. contacts.Select(contact => new Channel(
                contact.Label ?? $"{contact.Channel}",
                ChannelRole.Electrode,
                uvPerStep,
                "uV"
            )),
        ];
        var electrodes = random.Shuffled(ElectrodePositions);
        var occupied = Math.Clamp(settings.Cells - settings.SharedElectrodes, 1, electrodes.Length);
        Somata =
        [
            .. Enumerable
                .Range(0, settings.Cells)
                .Select(cell =>
                    electrodes[cell % occupied] + new PointUm(random.Uniform(-20, 20), random.Uniform(-20, 20))
                ),
        ];
        footprints = [.. Somata.Select(soma => DrawFootprint(soma, uvPerStep))];
        noise =
        [
            .. Enumerable
                .Range(0, NoiseValues + contacts.Count)
                .Select(_ => short.CreateSaturating(Math.Round(random.Gaussian() * settings.NoiseUv / uvPerStep))),
        ];
    }

    public IReadOnlyList<Channel> Channels { get; }

    public IReadOnlyList<PointUm> ElectrodePositions { get; }

    public IReadOnlyList<PointUm> Somata { get; }

    public void Spike(int cell, double seconds) =>
        sounding.Add((cell, seconds * sampleRateHz, (float)(1 + (0.05 * random.Gaussian()))));

    public void Fill(SampleBlock block)
    {
        // Each row of noise is a random stretch of one long table, which is as fast as copying.
        for (var row = 0; row < block.Count; row++)
        {
            var hum = (short)(humSteps * double.SinPi(2 * 50 * (block.FirstSample + row) / sampleRateHz));
            System.Numerics.Tensors.TensorPrimitives.Add(
                noise.AsSpan(random.Below(NoiseValues), Channels.Count),
                hum,
                block.Buffer.AsSpan(row * block.Channels, Channels.Count)
            );
        }
        var kept = 0;
        for (var i = 0; i < sounding.Count; i++)
        {
            if (Add(block, sounding[i].Cell, sounding[i].StartSample, sounding[i].Scale))
                sounding[kept++] = sounding[i];
        }
        sounding.RemoveRange(kept, sounding.Count - kept);
    }

    /// <summary>Returns whether some of the spike lies beyond this block.</summary>
    private bool Add(SampleBlock block, int cell, double startSample, float scale)
    {
        var (wave, electrodes, gains) = footprints[cell];
        for (
            var sample = Math.Max(block.FirstSample, (long)Math.Ceiling(startSample));
            sample < block.EndSample;
            sample++
        )
        {
            var at = (int)((sample - startSample) * Oversampling);
            if (at >= wave.Length)
                return false;
            var row = block.Buffer.AsSpan((int)(sample - block.FirstSample) * block.Channels);
            for (var i = 0; i < electrodes.Length; i++)
                row[electrodes[i]] = (short)
                    Math.Clamp(row[electrodes[i]] + (int)(scale * wave[at] * gains[i]), short.MinValue, short.MaxValue);
        }
        return true;
    }

    private Footprint DrawFootprint(PointUm soma, double uvPerStep)
    {
        double peakUv = Math.Exp(random.Uniform(Math.Log(110), Math.Log(320))),
            widthMs = random.Uniform(0.12, 0.22),
            rebound = random.Uniform(0.2, 0.45);
        double Bump(double ms, double atMs, double sdMs) => Math.Exp(-0.5 * Math.Pow((ms - atMs) / sdMs, 2));
        float[] wave =
        [
            .. Enumerable
                .Range(0, (int)(WaveSeconds * sampleRateHz * Oversampling))
                .Select(i => 1000 * ((i / (Oversampling * sampleRateHz)) - TroughSeconds))
                .Select(ms =>
                    (float)(
                        peakUv / uvPerStep * ((rebound * Bump(ms, 3 * widthMs, 2 * widthMs)) - Bump(ms, 0, widthMs))
                    )
                ),
        ];
        var fallUm = random.Uniform(35, 50);
        int[] near =
        [
            .. Enumerable
                .Range(0, Channels.Count)
                .Where(electrode => ElectrodePositions[electrode].DistanceTo(soma) < 130),
        ];
        return new Footprint(
            wave,
            near,
            [
                .. near.Select(electrode =>
                    (float)Math.Pow(1 + Math.Pow(ElectrodePositions[electrode].DistanceTo(soma) / fallUm, 2), -1.5)
                ),
            ]
        );
    }

    private sealed record Footprint(float[] Wave, int[] Electrodes, float[] Gains);
}
