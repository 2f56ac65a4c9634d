namespace Rig.Experiments;

/// <summary>One channel's samples during a trial, in physical units.</summary>
/// <param name="StartSeconds">The time of the first value, from the trial's onset.</param>
public sealed record Trace(float[] Values, string Units, double StartSeconds, double SampleRateHz)
{
    /// <summary>The values from one time up to another, as far as the trace has them.</summary>
    public ReadOnlySpan<float> Between(TimeSpan from, TimeSpan to)
    {
        int Index(TimeSpan time) =>
            (int)Math.Clamp(Math.Ceiling((time.TotalSeconds - StartSeconds) * SampleRateHz), 0, Values.Length);
        return Values.AsSpan(Index(from), Math.Max(0, Index(to) - Index(from)));
    }

    /// <summary>NaN if no sample lies between the two times.</summary>
    public double Mean(TimeSpan from, TimeSpan to)
    {
        var (sum, count) = (0.0, 0);
        foreach (var value in Between(from, to))
            (sum, count) = (sum + value, count + 1);
        return sum / count;
    }
}
