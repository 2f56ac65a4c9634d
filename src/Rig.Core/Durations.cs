namespace Rig.Core;

/// <summary>Lets a duration be written as it is said: <c>200.Ms()</c> or <c>1.5.Seconds()</c>.</summary>
public static class Durations
{
    private const double MsPerSecond = 1000;

    /// <summary>A whole number of milliseconds, as in <c>200.Ms()</c>.</summary>
    public static TimeSpan Ms(this int milliseconds) => Ms((double)milliseconds);

    /// <summary>A number of milliseconds, as in <c>0.5.Ms()</c>, rounded to the nearest 100 ns.</summary>
    public static TimeSpan Ms(this double milliseconds) => Seconds(milliseconds / MsPerSecond);

    /// <summary>A whole number of seconds, as in <c>2.Seconds()</c>.</summary>
    public static TimeSpan Seconds(this int seconds) => Seconds((double)seconds);

    /// <summary>A number of seconds, as in <c>1.5.Seconds()</c>, rounded to the nearest 100 ns.</summary>
    public static TimeSpan Seconds(this double seconds)
    {
        var ticks = (long)Math.Round(seconds * TimeSpan.TicksPerSecond);
        return new TimeSpan(ticks);
    }
}
