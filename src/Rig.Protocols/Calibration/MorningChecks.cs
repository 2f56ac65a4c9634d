using Rig.Stimuli.Calibration;

namespace Rig.Experiments.Calibration;

public enum CheckVerdict
{
    Pass,
    Fail,
    NotMeasured,
}

/// <summary>One line of the morning test.</summary>
/// <param name="Detail">The value in words, with its limit.</param>
/// <param name="Remedy">What to do about it; empty if it passes.</param>
public sealed record CheckResult(
    string Name,
    CheckVerdict Verdict,
    double? Value,
    string Unit,
    string Detail,
    string Remedy
)
{
    public static CheckResult Judged(
        string name,
        bool passes,
        double? value,
        string unit,
        string detail,
        string remedy
    ) => new(name, passes ? CheckVerdict.Pass : CheckVerdict.Fail, value, unit, detail, passes ? "" : remedy);

    public static CheckResult NotMeasured(string name, string unit, string why, string remedy) =>
        new(name, CheckVerdict.NotMeasured, null, unit, why, remedy);
}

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

    public static IEnumerable<CheckResult> Timing(FrameTiming timing, double nominalHz)
    {
        var (why, remedy) = timing.Seen is null
            ? ("no photodiode", AddPhotodiode)
            : ("the photodiode saw too few frames", MendPhotodiode);
        CheckResult AtMost(string name, double? value, double limit, string cure) =>
            value is null
                ? CheckResult.NotMeasured(name, "ms", why, remedy)
                : CheckResult.Judged(name, value <= limit, value, "ms", $"{value:0.00} ms (limit {limit})", cure);

        var seenPercent = 100.0 * timing.Seen / Math.Max(1, timing.Frames);
        yield return seenPercent is null
            ? CheckResult.NotMeasured("photodiode", "%", why, remedy)
            : CheckResult.Judged(
                "photodiode",
                seenPercent >= LeastSeenPercent,
                seenPercent,
                "%",
                timing.Frames == 0 ? "it does not see the marker" : $"it saw {timing.Seen} of {timing.Frames} frames",
                remedy
            );
        yield return Refresh(timing, nominalHz);
        yield return AtMost(
            "latency",
            timing.LatencyMs,
            MostLatencyMs,
            "Turn off the display's picture processing and the driver's triple buffering."
        );
        yield return AtMost(
            "jitter",
            timing.JitterMs,
            MostJitterMs,
            "Turn off variable refresh and backlight dimming, and shield the photodiode."
        );

        var latePercent = 100.0 * timing.Late / Math.Max(1, timing.Frames);
        yield return timing.Frames == 0
            ? CheckResult.NotMeasured("late frames", "%", why, remedy)
            : CheckResult.Judged(
                "late frames",
                latePercent <= MostLatePercent,
                latePercent,
                "%",
                $"{timing.Late} of {timing.Frames}{(timing.Seen is null ? " by the stage's clock" : "")} (limit {MostLatePercent}%)",
                "Close other programs, and turn off power saving and the desktop's compositor."
            );
    }

    /// <param name="measure">Sweeps the display; null on a rig without a marker.</param>
    public static CheckResult Linearity(Func<Linearity>? measure)
    {
        try
        {
            return measure?.Invoke() is var (error, noise)
                ? CheckResult.Judged(
                    "linearity",
                    error <= MostNonlinearPercent + (2 * noise),
                    error,
                    "%",
                    $"off by {error:0.0} ± {noise:0.0}% of full light (limit {MostNonlinearPercent}%)",
                    $"Let the display warm up. {Recalibrate}"
                )
                : CheckResult.NotMeasured("linearity", "%", "no photodiode", AddPhotodiode);
        }
        catch (SensorException error)
        {
            return CheckResult.NotMeasured("linearity", "%", error.Problem, error.Remedy);
        }
    }

    /// <param name="gamma">Null if the rig file names none.</param>
    public static CheckResult CalibrationAge(GammaTable? gamma, DateTimeOffset now) =>
        (now - gamma?.Measured)?.TotalDays switch
        {
            _ when gamma is null => CheckResult.Judged(
                "calibration age",
                false,
                null,
                "days",
                "the rig has no gamma calibration",
                Recalibrate
            ),
            null => CheckResult.NotMeasured("calibration age", "days", "the calibration has no date", Recalibrate),
            < -1 => CheckResult.NotMeasured(
                "calibration age",
                "days",
                "the calibration's date is in the future",
                "Check the computer's clock."
            ),
            { } days => CheckResult.Judged(
                "calibration age",
                days <= MostAgeDays,
                days,
                "days",
                $"{Math.Max(0, days):0} days (limit {MostAgeDays})",
                Recalibrate
            ),
        };

    private static CheckResult Refresh(FrameTiming timing, double nominalHz)
    {
        var (hz, vsync) = (timing.RefreshHz ?? timing.Stage.RefreshHz, timing.Stage.Vsync);
        return CheckResult.Judged(
            "refresh rate",
            vsync && 100 * Math.Abs((hz / nominalHz) - 1) <= RefreshTolerancePercent,
            hz,
            "Hz",
            $"{hz:0.000} Hz{(timing.RefreshHz is null ? " by the stage's clock" : "")}, {(vsync ? "with" : "without")} vsync (rig file: {nominalHz})",
            vsync
                ? "Set the display's mode to the rig file's refresh_hz, or correct the file."
                : "Turn on vsync in the graphics driver."
        );
    }
}
