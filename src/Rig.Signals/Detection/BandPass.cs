namespace Rig.Signals.Detection;

/// <summary>The coefficients of a second-order Butterworth low-pass and high-pass in series.</summary>
/// <remarks>
/// The four zeros of the two filters are regrouped as (1 − z⁻²)². That needs no multiplication, and it removes a DC
/// offset exactly, since the first difference is taken on the integer samples. With input x and output y:
/// <code>
/// v[t] = Gain (x[t] − x[t−2]) + Low1 v[t−1] + Low2 v[t−2]
/// y[t] = v[t] − v[t−2] + High1 y[t−1] + High2 y[t−2]
/// </code>
/// </remarks>
/// <param name="Gain">The gain of both filters together, applied to the input.</param>
/// <param name="Low1">The low-pass's feedback from one sample ago.</param>
/// <param name="Low2">The low-pass's feedback from two samples ago.</param>
/// <param name="High1">The high-pass's feedback from one sample ago.</param>
/// <param name="High2">The high-pass's feedback from two samples ago.</param>
internal readonly record struct BandPass(float Gain, float Low1, float Low2, float High1, float High2)
{
    /// <summary>The width of the Gaussian that stands for a typical spike's trough.</summary>
    private const double TypicalTroughSdSeconds = 0.15e-3;

    /// <summary>That trough is filtered from this many SDs before its middle to as many after.</summary>
    private const int TroughExtentSd = 20;

    /// <summary>Works out the filter that passes the frequencies between two cut-offs.</summary>
    public static BandPass Design(double sampleRateHz, double lowCutHz, double highCutHz)
    {
        var warpedHighCut = Prewarp(highCutHz / sampleRateHz);
        var warpedLowCut = Prewarp(lowCutHz / sampleRateHz);
        var lowPass = ButterworthSection.Design(warpedHighCut);
        var highPass = ButterworthSection.Design(warpedLowCut);

        var gain = warpedHighCut * warpedHighCut * lowPass.Scale * highPass.Scale;
        return new BandPass(
            Gain: (float)gain,
            Low1: (float)lowPass.Feedback1,
            Low2: (float)lowPass.Feedback2,
            High1: (float)highPass.Feedback1,
            High2: (float)highPass.Feedback2
        );
    }

    /// <summary>
    /// How much later a typical trough comes out of the filter than it went in. The delay is negative where the
    /// high-pass pulls the trough forward.
    /// </summary>
    public int TroughDelaySamples(double sampleRateHz)
    {
        var sdSamples = TypicalTroughSdSeconds * sampleRateHz;
        var extentSamples = (int)Math.Ceiling(TroughExtentSd * sdSamples);

        // These are v[t−1], v[t−2], y[t−1] and y[t−2] of the formula above. The gain does not move the trough.
        var v1 = 0.0;
        var v2 = 0.0;
        var y1 = 0.0;
        var y2 = 0.0;
        var deepestValue = 0.0;
        var deepestSample = 0;
        for (var t = -extentSamples; t <= extentSamples; t++)
        {
            var difference = GaussianTrough(t, sdSamples) - GaussianTrough(t - 2, sdSamples);
            var v = difference + (Low1 * v1) + (Low2 * v2);
            var y = v - v2 + (High1 * y1) + (High2 * y2);
            if (y < deepestValue)
            {
                deepestValue = y;
                deepestSample = t;
            }

            v2 = v1;
            v1 = v;
            y2 = y1;
            y1 = y;
        }

        return deepestSample;
    }

    /// <summary>Filters a signal from rest, one sample at a time.</summary>
    public double[] Apply(ReadOnlySpan<double> input)
    {
        // Two zeros come first, as the samples before the start.
        double[] x = [0, 0, .. input];
        var v = new double[x.Length];
        var y = new double[x.Length];
        for (var t = 2; t < x.Length; t++)
        {
            v[t] = (Gain * (x[t] - x[t - 2])) + (Low1 * v[t - 1]) + (Low2 * v[t - 2]);
            y[t] = v[t] - v[t - 2] + (High1 * y[t - 1]) + (High2 * y[t - 2]);
        }
        return y[2..];
    }

    private static double Prewarp(double cyclesPerSample) => Math.Tan(Math.PI * cyclesPerSample);

    private static double GaussianTrough(int sample, double sdSamples) =>
        -Math.Exp(-0.5 * sample * sample / (sdSamples * sdSamples));
}
