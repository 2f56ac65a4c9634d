using System.Diagnostics;

namespace Rig.Experiments.Live;

/// <summary>Estimates the sample index at a moment of the computer's clock.</summary>
/// <remarks>
/// Only frames that no photodiode saw are timed by this. Blocks of samples arrive late by a varying amount, so the one
/// that was least late gives the best offset between the two clocks. That offset is slowly let go of, so that it can
/// follow their drift. The acquisition thread writes it, and the analysis thread reads it.
/// </remarks>
internal sealed class HostClock(double sampleRateHz)
{
    /// <summary>The rates of two crystals differ by less than this share.</summary>
    private const double MostDrift = 2e-4;

    private double offsetSamples = double.NegativeInfinity;
    private long lastTimestamp;

    /// <summary>Notes that the samples up to this one had arrived by this <see cref="Stopwatch"/> timestamp.</summary>
    public void Arrived(long endSample, long timestamp)
    {
        var relaxedOffset = offsetSamples - (MostDrift * SamplesIn(timestamp - lastTimestamp));
        var blockOffset = endSample - SamplesIn(timestamp);
        Volatile.Write(ref offsetSamples, Math.Max(relaxedOffset, blockOffset));
        lastTimestamp = timestamp;
    }

    /// <summary>The sample at a timestamp; null in simulated time, where the computer's clock means nothing.</summary>
    public double? SampleAt(long timestamp)
    {
        var offset = Volatile.Read(ref offsetSamples);
        return double.IsFinite(offset) ? offset + SamplesIn(timestamp) : null;
    }

    private double SamplesIn(long ticks) => ticks * sampleRateHz / Stopwatch.Frequency;
}
