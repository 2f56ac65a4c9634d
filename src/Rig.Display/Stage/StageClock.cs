using System.Diagnostics;

namespace Rig.Display.Stage;

/// <summary>Converts the stage's timestamps to this process's <see cref="Stopwatch"/> ticks.</summary>
/// <remarks>
/// The stage may be on another computer, whose clock has another origin and rate. A report's time of arrival minus its
/// timestamp is the offset between the clocks plus a delay, so the smallest such difference is the best estimate of the
/// offset. The estimate is also let rise a little with each report, so that it can follow clocks that drift apart.
/// </remarks>
/// <param name="stageTicksPerSecond">The rate of the stage's clock.</param>
internal sealed class StageClock(long stageTicksPerSecond)
{
    // At 60 frames a second, this follows a drift of up to 120 parts in a million.
    private const double MaxDriftSecondsPerReport = 2e-6;

    private readonly double localTicksPerStageTick = (double)Stopwatch.Frequency / stageTicksPerSecond;
    private double offsetTicks = double.PositiveInfinity;

    /// <summary>Converts the timestamp of a report that has just arrived, and updates the offset from it.</summary>
    public long ToLocalTicks(long stageTimestamp)
    {
        var scaledTicks = stageTimestamp * localTicksPerStageTick;
        var offsetPlusDelayTicks = Stopwatch.GetTimestamp() - scaledTicks;
        var driftedOffsetTicks = offsetTicks + (MaxDriftSecondsPerReport * Stopwatch.Frequency);
        offsetTicks = Math.Min(driftedOffsetTicks, offsetPlusDelayTicks);
        return (long)(scaledTicks + offsetTicks);
    }
}
