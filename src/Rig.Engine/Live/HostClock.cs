using System.Diagnostics;

namespace Rig.Experiments.Live;

/// <summary>Estimates the sample index at a moment of the computer's clock. Only frames that no photodiode saw are timed by it.</summary>
internal sealed class HostClock(double sampleRateHz)
{
    // Two crystals differ by less than this.
    private const double Drift = 2e-4;
    private double offsetSamples = double.NegativeInfinity;
    private long lastTimestamp;

    /// <summary>Samples arrive late by a varying amount, so the block that was least late is the one to believe.</summary>
    public void Arrived(long endSample, long timestamp)
    {
        var aged = offsetSamples - (Drift * Samples(timestamp - lastTimestamp));
        Volatile.Write(ref offsetSamples, Math.Max(aged, endSample - Samples(timestamp)));
        lastTimestamp = timestamp;
    }

    /// <summary>Null in simulated time, where the computer's clock means nothing.</summary>
    public double? SampleAt(long timestamp) =>
        Volatile.Read(ref offsetSamples) is var offset && double.IsFinite(offset) ? offset + Samples(timestamp) : null;

    private double Samples(long ticks) => ticks * sampleRateHz / Stopwatch.Frequency;
}
