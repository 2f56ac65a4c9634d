namespace Rig.Experiments;

/// <summary>One channel's samples during a trial, in physical units.</summary>
/// <param name="Values">One for each sample.</param>
/// <param name="Units">Such as <c>pA</c>, <c>mV</c> or <c>V</c>; empty in a preview.</param>
/// <param name="StartSeconds">The time of the first value, from the trial's onset.</param>
/// <param name="SampleRateHz">How many values there are to a second.</param>
public sealed record Trace(float[] Values, string Units, double StartSeconds, double SampleRateHz)
{
    /// <summary>The values from one time up to another, as far as the trace has them.</summary>
    public ReadOnlySpan<float> Between(TimeSpan from, TimeSpan to)
    {
        var start = IndexAt(from);
        var count = Math.Max(0, IndexAt(to) - start);
        return Values.AsSpan(start, count);
    }

    /// <summary>The mean of the values from one time up to another; NaN if there are none.</summary>
    public double Mean(TimeSpan from, TimeSpan to)
    {
        var values = Between(from, to);
        var sum = 0.0;
        foreach (var value in values)
            sum += value;
        return sum / values.Length;
    }

    /// <summary>The index of the first value at or after this time.</summary>
    private int IndexAt(TimeSpan time)
    {
        var samplesFromStart = (time.TotalSeconds - StartSeconds) * SampleRateHz;
        return (int)Math.Clamp(Math.Ceiling(samplesFromStart), 0, Values.Length);
    }
}
