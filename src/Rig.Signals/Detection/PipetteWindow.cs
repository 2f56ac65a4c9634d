using System.Numerics;

namespace Rig.Signals.Detection;

/// <summary>The last few milliseconds of a pipette's trace, both lightly smoothed and high-pass filtered.</summary>
/// <remarks>
/// Shapes are measured without a high-pass, which would give every step and transient the rebound of a spike. The
/// smoothing is a triangle that reaches 0.1 ms either way, so it moves no peak and leaves 10 kHz as it is.
/// </remarks>
internal sealed class PipetteWindow
{
    private const double KeptMs = 16;
    private const double SmoothingMs = 0.1;

    private readonly double[] raw;
    private readonly double[] smoothed;
    private readonly double[] filtered;
    private readonly long mask;
    private readonly int triangleSamples;
    private long endSample;

    /// <summary>Makes a window that holds nothing.</summary>
    public PipetteWindow(double sampleRateHz)
    {
        SamplesPerMs = sampleRateHz / 1000;
        triangleSamples = SamplesIn(SmoothingMs);
        var length = BitOperations.RoundUpToPowerOf2((uint)SamplesIn(KeptMs));
        raw = new double[length];
        smoothed = new double[length];
        filtered = new double[length];
        mask = length - 1;
    }

    /// <summary>The sample rate in kHz.</summary>
    public double SamplesPerMs { get; }

    /// <summary>The first sample of the present unbroken stretch.</summary>
    public long FirstSample { get; private set; }

    /// <summary>The last sample that has been smoothed.</summary>
    public long LastSample { get; private set; } = -1;

    /// <summary>The smoothed trace at a recent sample.</summary>
    public double this[long sample] => smoothed[sample & mask];

    /// <summary>The filtered trace at a recent sample.</summary>
    public double Filtered(long sample) => filtered[sample & mask];

    /// <summary>The whole number of samples nearest to a duration, and at least one.</summary>
    public int SamplesIn(double ms) => Math.Max(1, (int)Math.Round(ms * SamplesPerMs));

    /// <summary>Begins a stretch that does not join on to the last.</summary>
    public void Restart(long firstSample)
    {
        FirstSample = firstSample;
        endSample = firstSample;
        LastSample = firstSample - 1;
    }

    /// <summary>Takes the next sample, as it was recorded and as it was filtered.</summary>
    public void Add(double value, double filteredValue)
    {
        raw[endSample & mask] = value;
        filtered[endSample & mask] = filteredValue;
        endSample++;
        if (endSample - LastSample > triangleSamples)
            SmoothNext();
    }

    /// <summary>Smooths the last samples of a stretch that has ended.</summary>
    public void Finish()
    {
        while (LastSample < endSample - 1)
            SmoothNext();
    }

    private void SmoothNext()
    {
        LastSample++;
        var sum = 0.0;
        for (var offset = 1 - triangleSamples; offset < triangleSamples; offset++)
        {
            var sample = Math.Clamp(LastSample + offset, FirstSample, endSample - 1);
            sum += (triangleSamples - Math.Abs(offset)) * raw[sample & mask];
        }
        smoothed[LastSample & mask] = sum / (triangleSamples * triangleSamples);
    }
}
