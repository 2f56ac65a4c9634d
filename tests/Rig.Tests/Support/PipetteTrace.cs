using Rig.Core.Generators;

namespace Rig.Tests.Support;

/// <summary>A made-up pipette trace with noise of unit SD, to which events are added from formulas.</summary>
internal sealed class PipetteTrace
{
    private readonly int rateHz;

    public PipetteTrace(int rateHz, double seconds, int seed)
    {
        this.rateHz = rateHz;
        var random = new SeededRandom(seed);
        Samples = [.. Enumerable.Range(0, (int)(seconds * rateHz)).Select(_ => (float)random.Gaussian())];
    }

    public float[] Samples { get; }

    public List<long> Spikes { get; } = [];

    /// <summary>A waveform of unit height, by ms from its top.</summary>
    public static Func<double, double> Shape(string name) =>
        name switch
        {
            "monophasic" => ms => Bell(ms, 0.2),
            "biphasic" => ms => Bell(ms, 0.15) - (0.4 * Bell(ms - 0.6, 0.3)),
            "triphasic" => ms => Bell(ms, 0.3) - (0.7 * Bell(ms + 0.9, 0.25)) - (0.35 * Bell(ms - 1.2, 0.4)),
            "fast-spiking" => ms => Bell(ms, ms < 0 ? 0.12 : 0.2) - (0.2 * Bell(ms - 2, 0.8)),
            "pyramidal" => ms => Bell(ms, ms < 0 ? 0.25 : 1.1),
            "step" => ms => ms < 0 ? 0 : 1,
            "bridge" => ms => ms < 0 ? 0 : 0.2 + 1 - Math.Exp(-ms / 10),
            "transient" => ms => ms < 0 ? 0 : Decay(ms, riseMs: 0.05, decayMs: 0.5) + (0.05 * (1 - Math.Exp(-ms))),
            "fast transient" => ms => Bell(ms, 0.1) + (ms < 0 ? 0 : 0.05),
            "synaptic" => ms => ms < 0 ? 0 : Decay(ms, riseMs: 0.25, decayMs: 3),
            _ => throw new ArgumentException(name),
        };

    /// <summary>Adds a waveform from 5 ms before a time until <paramref name="lengthMs"/> after it.</summary>
    public void Add(double seconds, Func<double, double> shape, double size, double lengthMs)
    {
        var centre = (int)(seconds * rateHz);
        var end = Math.Min(Samples.Length, centre + (lengthMs * rateHz / 1000));
        for (var i = Math.Max(0, centre - (rateHz / 200)); i < end; i++)
            Samples[i] += (float)(size * shape(1000.0 * (i - centre) / rateHz));
    }

    public void AddSpike(double seconds, Func<double, double> shape, double size)
    {
        Add(seconds, shape, size, lengthMs: 10);
        Spikes.Add((int)(seconds * rateHz));
    }

    /// <summary>Adds an offset, a slow wave of 60 SDs, and mains hum of 3 SDs.</summary>
    public void AddDriftAndHum()
    {
        for (var i = 0; i < Samples.Length; i++)
            Samples[i] += (float)(300 + (60 * Math.Sin(3.0 * i / rateHz)) + (3 * Math.Sin(Math.Tau * 50 * i / rateHz)));
    }

    private static double Bell(double ms, double sdMs) => Math.Exp(-0.5 * ms * ms / (sdMs * sdMs));

    private static double Decay(double ms, double riseMs, double decayMs) =>
        Math.Exp(-ms / decayMs) - Math.Exp(-ms / riseMs);
}
