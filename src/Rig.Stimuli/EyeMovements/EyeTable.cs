using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.EyeMovements;

/// <summary>Reads an eye trace from a table with columns x, y or t, x, y, in image pixels with y downwards.</summary>
/// <remarks>
/// Columns are found by their names in a header, or else by their order. The times must be evenly spaced, and they only
/// give the sample rate. Fixations are found from the eye's speed.
/// </remarks>
internal static class EyeTable
{
    private const int MinRows = 2;
    private const int ColumnsWithoutTime = 2;
    private const int ColumnsWithTime = 3;
    private const double SecondsPerMs = 0.001;

    // A rate outside this range means that the times are in another unit.
    private const double SlowestHz = 10;
    private const double FastestHz = 20_000;

    // Rounding the rate removes the floating-point error of the times.
    private const int RateDecimals = 6;

    private static readonly string[] PixelUnits = ["", "px", "pixel", "pixels"];
    private static readonly string[] OtherUnits = ["deg", "degrees", "dva", "arcmin", "rad", "um", "µm", "mm"];
    private static readonly string[] TimeNames = ["t", "time", "t_s", "time_s", "seconds", "timestamp"];
    private static readonly string[] TimeInMsNames = ["t_ms", "time_ms", "ms"];

    /// <summary>Reads the one trace in a text file.</summary>
    public static EyeTrace Read(string path)
    {
        var table = NumberTable.Read(path, minColumns: ColumnsWithoutTime);
        var columns = FindColumns(table, path);
        if (table.Rows < MinRows)
            throw new InputException(path, "an eye trace needs at least two rows");
        RequirePixels(UnitOf(table, columns.X), path);
        RequirePixels(UnitOf(table, columns.Y), path);

        var sampleHz = columns.Time is { } timeColumn ? SampleHz(table, timeColumn, path) : EyeTraces.DovesHz;
        var xPx = table.Column(columns.X);
        var yPx = table.Column(columns.Y);
        Gaze[] samples = [.. xPx.Zip(yPx, ImageMiddle.OfVanHateren.GazeAt)];

        var fixations = FixationFinder.Find(samples, sampleHz);
        return new EyeTrace(Path.GetFileName(path), sampleHz, samples, fixations, ImageName: null);
    }

    private static Columns FindColumns(NumberTable table, string path)
    {
        var time = table.Find(TimeNames) ?? table.Find(TimeInMsNames);
        var x = table.Find("x", "x_px", "eye_x", "gaze_x");
        var y = table.Find("y", "y_px", "eye_y", "gaze_y");

        // A further column with a name that is not known might be the time, so it cannot just be ignored.
        var timeIsClear = time is not null || table.Columns == ColumnsWithoutTime;
        if (x is not null && y is not null && timeIsClear)
            return new Columns(time, x.Value, y.Value);

        if (x is null && y is null)
        {
            if (table.Columns == ColumnsWithoutTime && time is null)
                return new Columns(Time: null, X: 0, Y: 1);
            if (table.Columns == ColumnsWithTime && (time is null || time == 0))
                return new Columns(Time: 0, X: 1, Y: 2);
        }

        throw new InputException(
            path,
            $"it is not clear what the {table.Columns} columns are; head them x, y or t, x, y"
        );
    }

    /// <summary>The unit in brackets or, failing that, one at the end of a name such as "x_deg".</summary>
    private static string UnitOf(NumberTable table, int column)
    {
        var nameEnd = table.Names?[column].Split('_', ' ', '.')[^1] ?? "";
        var endsInUnit = OtherUnits.Contains(nameEnd, StringComparer.OrdinalIgnoreCase);
        return table.Unit(column).Length == 0 && endsInUnit ? nameEnd : table.Unit(column);
    }

    private static void RequirePixels(string unit, string path)
    {
        if (!PixelUnits.Contains(unit, StringComparer.OrdinalIgnoreCase))
            throw new InputException(path, $"positions are in '{unit}'; they must be in image pixels");
    }

    private static double SampleHz(NumberTable table, int timeColumn, string path)
    {
        var secondsPerUnit = SecondsPerUnit(table, timeColumn, path);
        var times = table.Column(timeColumn);
        RequireEvenSteps(times, table, path);

        var seconds = (times[^1] - times[0]) * secondsPerUnit;
        var hz = Math.Round((times.Length - 1) / seconds, RateDecimals);
        if (hz is not (>= SlowestHz and <= FastestHz))
        {
            throw new InputException(
                path,
                $"the times give {hz:G4} samples a second, not {SlowestHz} to {FastestHz}; "
                    + "if they are milliseconds, head the column 't (ms)'"
            );
        }

        return hz;
    }

    private static double SecondsPerUnit(NumberTable table, int timeColumn, string path)
    {
        var unit = table.Unit(timeColumn).ToLowerInvariant();
        var isNamedAsMs = table.Find(TimeInMsNames) == timeColumn;
        return unit switch
        {
            "" => isNamedAsMs ? SecondsPerMs : 1,
            "s" or "sec" or "seconds" => 1,
            "ms" => SecondsPerMs,
            _ => throw new InputException(path, $"times are in '{unit}'; they must be in s or ms"),
        };
    }

    /// <summary>Refuses a step in time that differs from the median step by half of that or more.</summary>
    private static void RequireEvenSteps(double[] times, NumberTable table, string path)
    {
        double[] steps = [.. times.Zip(times.Skip(1), (before, after) => after - before)];
        var medianStep = steps.Order().ElementAt(steps.Length / 2);
        for (var row = 0; row < steps.Length; row++)
        {
            var isUsual = Math.Abs(steps[row] - medianStep) < medianStep / 2;
            if (!isUsual)
            {
                throw new InputException(
                    $"{path}:{table.Line(row + 1)}",
                    $"time goes from {times[row]} to {times[row + 1]}; "
                        + "it must rise in even steps, so resample the trace or fill its gaps"
                );
            }
        }
    }

    /// <summary>The indices of a table's columns. The time is null if the table has none.</summary>
    private sealed record Columns(int? Time, int X, int Y);
}
