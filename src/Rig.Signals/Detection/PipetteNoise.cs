namespace Rig.Signals.Detection;

/// <summary>Follows the SD of the noise in a pipette's filtered trace.</summary>
/// <remarks>
/// It follows the lower quartile of the trace's magnitude, which stays near the noise even while spikes fill most of
/// the time. The first estimate is the true quartile of the first 30 ms. From then on each value nudges the estimate
/// towards itself by a small ratio, three times as far down as up, so it settles where a quarter are below it.
/// </remarks>
/// <param name="sampleRateHz">How many values arrive in a second.</param>
internal sealed class PipetteNoise(double sampleRateHz)
{
    private const double WarmUpSeconds = 0.03;

    /// <summary>The estimate can rise by a factor of e in this time.</summary>
    private const double TimeConstantSeconds = 0.3;

    /// <summary>
    /// A trace that keeps one value for this long is saturated or dead, and says nothing of the noise.
    /// </summary>
    private const double FlatSeconds = 0.002;

    /// <summary>The lower quartile of |z| for a standard normal z.</summary>
    private const double QuartileSd = 0.3186;

    private const int ValuesAboveForEachBelow = 3;

    /// <summary>The least SD, in steps of the converter, so that a flicker of the last bit is never a spike.</summary>
    private const double MinSdSteps = 0.5;

    private readonly double relativeStep = 1 / (TimeConstantSeconds * sampleRateHz);
    private readonly int flatSamples = (int)Math.Ceiling(FlatSeconds * sampleRateHz);
    private readonly double[] warmUpValues = new double[(int)(WarmUpSeconds * sampleRateHz)];
    private int warmUpCount;
    private double quartile;
    private double earlyQuartile;
    private long estimates;
    private double smallestChange = double.PositiveInfinity;
    private double lastValue;
    private long unchangedSamples;

    /// <summary>Whether there is an estimate yet. A flat trace never gives one.</summary>
    public bool IsKnown => quartile > 0;

    /// <summary>The present estimate in the trace's units, or 0 until there is one.</summary>
    public double Sd { get; private set; }

    /// <summary>Takes in the next sample, as it was recorded and as it was filtered.</summary>
    public void Add(double value, double filtered)
    {
        var change = Math.Abs(value - lastValue);
        lastValue = value;
        unchangedSamples = change == 0 ? unchangedSamples + 1 : 0;
        if (unchangedSamples >= flatSamples)
            return;
        if (change > 0 && change < smallestChange)
            smallestChange = change;

        var magnitude = Math.Abs(filtered);
        if (!IsKnown)
            WarmUp(magnitude);
        else if (magnitude > quartile)
            quartile *= 1 + relativeStep;
        else
            quartile *= 1 - (ValuesAboveForEachBelow * relativeStep);

        if (!IsKnown)
            return;
        Sd = Math.Max(quartile / QuartileSd, MinSdSteps * smallestChange);
        estimates++;
        if (estimates * relativeStep < 1)
            earlyQuartile = quartile;
    }

    /// <summary>Goes back to the estimate for the start of the trace, which is about to be given again.</summary>
    public void Rewind()
    {
        quartile = earlyQuartile;
        Sd = quartile / QuartileSd;
    }

    private void WarmUp(double magnitude)
    {
        warmUpValues[warmUpCount] = magnitude;
        warmUpCount++;
        if (warmUpCount < warmUpValues.Length)
            return;

        Array.Sort(warmUpValues);
        quartile = warmUpValues[warmUpCount / (ValuesAboveForEachBelow + 1)];
        warmUpCount = 0;
    }
}
