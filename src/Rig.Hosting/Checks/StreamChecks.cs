using Rig.Core;
using Rig.Experiments.Calibration;

namespace Rig.Hosting;

/// <summary>Judges the stream of samples that a source delivers.</summary>
/// <remarks>
/// The sample index is the rig's only clock, so the worst fault is to lose samples without letting the index jump:
/// every later time is then wrong, and nothing shows it. To find that, the source is left unread until its buffer may
/// have overflowed. Afterwards its index must agree with the wall clock as well as it did before.
/// </remarks>
internal sealed class StreamChecks(SourceReader reader, TimeSpan stall)
{
    private const double WarmUpSeconds = 1;
    private const double SteadySeconds = 2;

    // After a stall the source gets this long, and this share of the stall, to empty its buffer.
    private const double CatchUpSeconds = 1;
    private const double CatchUpShare = 0.5;

    /// <summary>The contract is about 0.1 s; the rest allows for a busy computer.</summary>
    private const double LongestReadSeconds = 0.5;

    /// <summary>More than a device's own jitter, and far less than a wrong rate or a lost buffer would give.</summary>
    private const double MostClockErrorSeconds = 0.1;

    /// <summary>Starts the source, and gives a result for its order, waiting, allocation, rate and gaps.</summary>
    public List<CheckResult> Run()
    {
        ReadSummary warmUp;
        ReadSummary steady;
        ReadSummary last;
        try
        {
            reader.Start();
            warmUp = reader.ReadFor(WarmUpSeconds);
            steady = reader.ReadFor(SteadySeconds);
            last = reader.ReadFor(WarmUpSeconds);
        }
        catch (DeviceException error)
        {
            return [JudgeOrder(error.Message, samples: 0)];
        }

        var order = JudgeOrder(warmUp.Disorder ?? OrderProblem(steady) ?? OrderProblem(last), steady.Samples);
        if (order.Verdict == CheckVerdict.Fail)
            return [order];

        List<CheckResult> results = [order, JudgeWaiting(steady), JudgeAllocation(steady)];
        if (reader.IsRealTime)
            results.AddRange([JudgeRate(warmUp, last), CheckGaps(last)]);
        return results;
    }

    private static string? OrderProblem(ReadSummary summary)
    {
        if (summary.Disorder is not null)
            return summary.Disorder;
        if (summary.Samples == 0)
            return "no samples came";
        return summary.LostSamples > 0 ? $"{summary.LostSamples} samples were lost while it was read at once" : null;
    }

    private static CheckResult JudgeOrder(string? problem, long samples) =>
        CheckResult.Judged(
            "order",
            passes: problem is null,
            value: null,
            unit: "",
            detail: problem ?? $"{samples} samples in a row",
            remedy: "Each block must start where the last one ended, and hold no more than its capacity."
        );

    private static CheckResult JudgeWaiting(ReadSummary steady)
    {
        var longestMs = 1000 * steady.LongestReadSeconds;
        return CheckResult.Judged(
            "waiting",
            passes: steady.LongestReadSeconds <= LongestReadSeconds,
            longestMs,
            unit: "ms",
            detail: $"Read took at most {longestMs:0} ms (limit {1000 * LongestReadSeconds})",
            remedy: "Return an empty block after about 100 ms, so that the rig can be stopped."
        );
    }

    private static CheckResult JudgeAllocation(ReadSummary steady) =>
        CheckResult.Judged(
            "allocation",
            passes: steady.AllocatedBytes == 0,
            steady.AllocatedBytes,
            unit: "bytes",
            detail: $"Read allocated {steady.AllocatedBytes} bytes in {SteadySeconds} s (limit 0)",
            remedy: "Make every buffer when the source is opened. Garbage collections delay samples and frames."
        );

    private static CheckResult JudgeRate(ReadSummary first, ReadSummary last)
    {
        var driftSeconds = last.ClockOffsetSeconds - first.ClockOffsetSeconds;
        return CheckResult.Judged(
            "rate",
            passes: Math.Abs(driftSeconds) <= MostClockErrorSeconds,
            1000 * driftSeconds,
            unit: "ms",
            detail: $"its index drifted {Math.Abs(1000 * driftSeconds):0} ms from the wall clock "
                + $"(limit {1000 * MostClockErrorSeconds})",
            remedy: "Give the rate at which the device really runs, and count every sample once."
        );
    }

    private static CheckResult JudgeGaps(bool passes, string detail) =>
        CheckResult.Judged(
            "gaps",
            passes,
            value: null,
            unit: "",
            detail,
            remedy: "When samples are lost, start the next block at its true index, or throw a DeviceException."
        );

    private CheckResult CheckGaps(ReadSummary before)
    {
        var unread = $"after {stall.TotalSeconds} s unread";
        ReadSummary after;
        try
        {
            reader.Stall(stall);
            after = reader.ReadFor(CatchUpSeconds + (CatchUpShare * stall.TotalSeconds));
        }
        catch (DeviceException error)
        {
            // A driver that cannot tell how much it lost may refuse to go on, if it does so in the proper way.
            return JudgeGaps(passes: error.InnerException is DeviceException, $"{unread}, {error.Message}");
        }

        if (after.Disorder is { } disorder)
            return JudgeGaps(passes: false, $"{unread}, {disorder}");
        if (after.Samples == 0)
            return JudgeGaps(passes: false, $"{unread}, no more samples came");

        var errorSeconds = Math.Abs(after.ClockOffsetSeconds - before.ClockOffsetSeconds);
        if (errorSeconds > MostClockErrorSeconds)
            return JudgeGaps(passes: false, $"{unread}, its index is wrong by {errorSeconds:0.0} s");
        if (after.LostSamples > 0)
            return JudgeGaps(passes: true, $"{unread}, it reported {after.LostSamples} lost samples");

        return CheckResult.NotMeasured(
            "gaps",
            unit: "",
            why: $"{unread}, it had lost nothing",
            remedy: "If the device's buffer can overflow, give --stall-s a time that is longer than the buffer."
        );
    }
}
