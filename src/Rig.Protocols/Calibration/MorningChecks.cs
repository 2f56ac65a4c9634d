using Rig.Stimuli.Calibration;

namespace Rig.Experiments.Calibration;

/// <summary>The limits of the morning test, and what to do when a rig is beyond one.</summary>
public static class MorningChecks
{
    private const double RefreshTolerancePercent = 1;
    private const double MostLatencyMs = 75;
    private const double MostJitterMs = 0.5;
    private const double MostLatePercent = 0.5;
    private const double LeastSeenPercent = 99;
    private const double MostNonlinearPercent = 2;
    private const double MostAgeDays = 90;

    private const string Recalibrate =
        "Run rig calibrate gamma, and name its file as gamma under [display] in the rig file.";
    private const string AddPhotodiode =
        "Put a photodiode over a corner of the display, and add [display.marker] to the rig file.";
    private const string MendPhotodiode =
        "Check the photodiode's cable, its power, its channel and its place over the marker.";
    private const string LowerLatency = "Turn off the display's picture processing and the driver's triple buffering.";
    private const string LowerJitter = "Turn off variable refresh and backlight dimming, and shield the photodiode.";

    /// <summary>Judges the photodiode, the refresh rate, the latency, the jitter and the late frames.</summary>
    /// <param name="timing">What was measured.</param>
    /// <param name="nominalHz">The refresh rate that the rig file gives.</param>
    public static IEnumerable<CheckResult> Timing(FrameTiming timing, double nominalHz) =>
        [
            Photodiode(timing),
            Refresh(timing, nominalHz),
            AtMostMs("latency", timing.LatencyMs, MostLatencyMs, LowerLatency, timing),
            AtMostMs("jitter", timing.JitterMs, MostJitterMs, LowerJitter, timing),
            LateFrames(timing),
        ];

    /// <summary>
    /// Judges how far the light is from what is asked for. The measurement's own noise is allowed for.
    /// </summary>
    /// <param name="measure">Sweeps the display; null on a rig without a marker.</param>
    public static CheckResult Linearity(Func<Linearity>? measure) => Linearity(measure, roundingPercent: 0);

    /// <summary>The same for a display with few levels.</summary>
    /// <param name="measure">Sweeps the display; null on a rig without a marker.</param>
    /// <param name="roundingPercent">Half a step between its levels, in percent of full light.</param>
    public static CheckResult Linearity(Func<Linearity>? measure, double roundingPercent)
    {
        const string name = "linearity";
        var limitPercent = MostNonlinearPercent + roundingPercent;
        try
        {
            if (measure?.Invoke() is not { } found)
                return CheckResult.NotMeasured(name, "%", "no photodiode", AddPhotodiode);

            var offBy = $"off by {found.ErrorPercent:0.0} ± {found.NoisePercent:0.0}% of full light";
            return CheckResult.Judged(
                name,
                passes: found.ErrorPercent <= limitPercent + (2 * found.NoisePercent),
                found.ErrorPercent,
                unit: "%",
                detail: $"{offBy} (limit {limitPercent:0.#}%)",
                remedy: $"Let the display warm up. {Recalibrate}"
            );
        }
        catch (SensorException error)
        {
            return CheckResult.NotMeasured(name, "%", error.Problem, error.Remedy);
        }
    }

    /// <summary>Judges how long ago the gamma was measured.</summary>
    /// <param name="gamma">Null if the rig file names none.</param>
    /// <param name="now">The time to count up to.</param>
    public static CheckResult CalibrationAge(GammaTable? gamma, DateTimeOffset now)
    {
        const string name = "calibration age";
        const string unit = "days";
        if (gamma is null)
        {
            const string detail = "the rig has no gamma calibration";
            return CheckResult.Judged(name, passes: false, value: null, unit, detail, Recalibrate);
        }
        if (gamma.Measured is not { } measured)
            return CheckResult.NotMeasured(name, unit, "the calibration has no date", Recalibrate);

        // A date from another time zone may be up to a day ahead.
        var days = (now - measured).TotalDays;
        if (days < -1)
        {
            const string why = "the calibration's date is in the future";
            return CheckResult.NotMeasured(name, unit, why, "Check the computer's clock.");
        }
        var age = $"{Math.Max(0, days):0} days (limit {MostAgeDays})";
        return CheckResult.Judged(name, passes: days <= MostAgeDays, days, unit, age, Recalibrate);
    }

    /// <summary>
    /// The result of a test that needs a photodiode, on a rig that has none or whose photodiode is blind.
    /// </summary>
    private static CheckResult Unseen(string name, string unit, FrameTiming timing)
    {
        if (timing.Seen is null)
            return CheckResult.NotMeasured(name, unit, "no photodiode", AddPhotodiode);
        return CheckResult.NotMeasured(name, unit, "the photodiode saw too few frames", MendPhotodiode);
    }

    private static CheckResult Photodiode(FrameTiming timing)
    {
        const string name = "photodiode";
        if (timing.Seen is not { } seen)
            return Unseen(name, "%", timing);

        var seenPercent = 100.0 * seen / Math.Max(1, timing.Frames);
        var detail = timing.Frames == 0 ? "it does not see the marker" : $"it saw {seen} of {timing.Frames} frames";
        return CheckResult.Judged(
            name,
            passes: seenPercent >= LeastSeenPercent,
            seenPercent,
            "%",
            detail,
            MendPhotodiode
        );
    }

    private static CheckResult Refresh(FrameTiming timing, double nominalHz)
    {
        var refreshHz = timing.RefreshHz ?? timing.Stage.RefreshHz;
        var errorPercent = 100 * Math.Abs((refreshHz / nominalHz) - 1);
        var hasVsync = timing.Stage.Vsync;

        var clock = timing.RefreshHz is null ? " by the stage's clock" : "";
        var vsync = hasVsync ? "with vsync" : "without vsync";
        var remedy = hasVsync
            ? "Set the display's mode to the rig file's refresh_hz, or correct the file."
            : "Turn on vsync in the graphics driver.";
        return CheckResult.Judged(
            "refresh rate",
            passes: hasVsync && errorPercent <= RefreshTolerancePercent,
            refreshHz,
            unit: "Hz",
            detail: $"{refreshHz:0.000} Hz{clock}, {vsync} (rig file: {nominalHz})",
            remedy
        );
    }

    private static CheckResult AtMostMs(string name, double? valueMs, double limitMs, string remedy, FrameTiming timing)
    {
        if (valueMs is null)
            return Unseen(name, "ms", timing);
        var detail = $"{valueMs:0.00} ms (limit {limitMs})";
        return CheckResult.Judged(name, passes: valueMs <= limitMs, valueMs, "ms", detail, remedy);
    }

    private static CheckResult LateFrames(FrameTiming timing)
    {
        const string name = "late frames";
        if (timing.Frames == 0)
            return Unseen(name, "%", timing);

        var latePercent = 100.0 * timing.Late / timing.Frames;
        var clock = timing.Seen is null ? " by the stage's clock" : "";
        return CheckResult.Judged(
            name,
            passes: latePercent <= MostLatePercent,
            latePercent,
            unit: "%",
            detail: $"{timing.Late} of {timing.Frames}{clock} (limit {MostLatePercent}%)",
            remedy: "Close other programs, and turn off power saving and the desktop's compositor."
        );
    }
}
