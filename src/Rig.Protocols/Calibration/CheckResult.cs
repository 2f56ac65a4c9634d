namespace Rig.Experiments.Calibration;

/// <summary>How one test of a rig or a driver came out.</summary>
public enum CheckVerdict
{
    /// <summary>It was measured, and is within its limit.</summary>
    Pass,

    /// <summary>It was measured, and is beyond its limit.</summary>
    Fail,

    /// <summary>It could not be measured on this rig, so nothing is known about it.</summary>
    NotMeasured,
}

/// <summary>One line of the morning test, or of the tests of a driver.</summary>
/// <param name="Name">What was tested.</param>
/// <param name="Verdict">How it came out.</param>
/// <param name="Value">The measured number; null if there is none.</param>
/// <param name="Unit">The unit of that number; empty if it has none.</param>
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
    /// <summary>A test that was measured. The remedy is kept only if it fails.</summary>
    public static CheckResult Judged(string name, bool passes, double? value, string unit, string detail, string remedy)
    {
        if (passes)
            return new CheckResult(name, CheckVerdict.Pass, value, unit, detail, Remedy: "");
        return new CheckResult(name, CheckVerdict.Fail, value, unit, detail, remedy);
    }

    /// <summary>A test that could not be measured, with the reason and with what would make it possible.</summary>
    public static CheckResult NotMeasured(string name, string unit, string why, string remedy) =>
        new(name, CheckVerdict.NotMeasured, Value: null, unit, why, remedy);
}
