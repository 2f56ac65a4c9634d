namespace Rig.Signals.Detection;

/// <summary>
/// A second-order Butterworth low-pass and high-pass in series, by the bilinear transform. Their four zeros are
/// regrouped as (1 − z⁻²)², which needs no multiplication and removes a DC offset exactly, on the integers:
/// <code>
/// v[t] = Gain (x[t] − x[t−2]) + Low1 v[t−1] + Low2 v[t−2]
/// y[t] = v[t] − v[t−2] + High1 y[t−1] + High2 y[t−2]
/// </code>
/// </summary>
internal readonly record struct BandPass(float Gain, float Low1, float Low2, float High1, float High2)
{
    private const double TypicalTroughSdSeconds = 0.15e-3;

    public static BandPass Design(double sampleRateHz, double lowCutHz, double highCutHz)
    {
        var low = Section(highCutHz / sampleRateHz);
        var high = Section(lowCutHz / sampleRateHz);
        var gain = low.Warped * low.Warped * low.Scale * high.Scale;
        return new BandPass((float)gain, (float)low.Back1, (float)low.Back2, (float)high.Back1, (float)high.Back2);
    }

    /// <summary>Samples by which the filter moves a typical trough. Negative where the high-pass pulls it forward.</summary>
    public int TroughDelay(double sampleRateHz)
    {
        var sd = TypicalTroughSdSeconds * sampleRateHz;
        var reach = (int)Math.Ceiling(20 * sd);
        double v1 = 0,
            v2 = 0,
            y1 = 0,
            y2 = 0;
        var deepest = (Value: 0.0, At: 0);
        for (var t = -reach; t <= reach; t++)
        {
            var v = Trough(t) - Trough(t - 2) + (Low1 * v1) + (Low2 * v2);
            var y = v - v2 + (High1 * y1) + (High2 * y2);
            (v2, v1, y2, y1) = (v1, v, y1, y);
            if (y < deepest.Value)
                deepest = (y, t);
        }
        return deepest.At;

        double Trough(int t) => -Math.Exp(-0.5 * t * t / (sd * sd));
    }

    private static (double Warped, double Scale, double Back1, double Back2) Section(double cyclesPerSample)
    {
        var k = Math.Tan(Math.PI * cyclesPerSample);
        var scale = 1 / (1 + (Math.Sqrt(2) * k) + (k * k));
        return (k, scale, 2 * (1 - (k * k)) * scale, ((Math.Sqrt(2) * k) - 1 - (k * k)) * scale);
    }
}
