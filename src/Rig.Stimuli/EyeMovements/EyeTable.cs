using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.EyeMovements;

/// <summary>Reads an eye trace from columns x, y or t, x, y, in image pixels with y downward.</summary>
internal static class EyeTable
{
    private const double SlowestHz = 10;
    private const double FastestHz = 20_000;

    public static EyeTrace Read(string path)
    {
        var table = NumberTable.Read(path, minColumns: 2);
        var (time, x, y) = FindColumns(table, path);
        if (table.Rows < 2)
            throw new InputException(path, "an eye trace needs at least two rows");
        if (
            new[] { x, y }
                .Select(table.Unit)
                .Except(["", "px", "pixel", "pixels"], StringComparer.OrdinalIgnoreCase)
                .FirstOrDefault() is
            { } other
        )
            throw new InputException(path, $"positions are in '{other}'; they must be in image pixels");
        var sampleHz = time is { } column ? SampleHz(table, column, path) : EyeTraces.DovesHz;
        var middle = EyeTraces.ImageMiddle;
        Gaze[] samples =
        [
            .. table.Column(x).Zip(table.Column(y), (right, down) => new Gaze(right - middle.X, down - middle.Y)),
        ];
        return new EyeTrace(Path.GetFileName(path), sampleHz, samples, FixationFinder.Find(samples, sampleHz), null);
    }

    private static (int? Time, int X, int Y) FindColumns(NumberTable table, string path)
    {
        var time = table.Find("t", "time", "t_s", "time_s", "seconds", "timestamp", "t_ms", "time_ms", "ms");
        var x = table.Find("x", "x_px", "eye_x", "gaze_x");
        var y = table.Find("y", "y_px", "eye_y", "gaze_y");
        return (time, x, y, table.Columns) switch
        {
            (not null, { } right, { } down, _) => (time, right, down),
            (null, { } right, { } down, 2) => (null, right, down),
            (null, null, null, 2) => (null, 0, 1),
            (null or 0, null, null, 3) => (0, 1, 2),
            _ => throw new InputException(
                path,
                $"it is not clear what the {table.Columns} columns are; head them x, y or t, x, y"
            ),
        };
    }

    private static double SampleHz(NumberTable table, int column, string path)
    {
        var unitSeconds = table.Unit(column).ToLowerInvariant() switch
        {
            "" => table.Find("t_ms", "time_ms", "ms") == column ? 0.001 : 1,
            "s" or "sec" or "seconds" => 1,
            "ms" => 0.001,
            var other => throw new InputException(path, $"times are in '{other}'; they must be in s or ms"),
        };
        var times = table.Column(column);
        var steps = times.Zip(times.Skip(1), (before, after) => after - before).ToArray();
        var usual = steps.Order().ElementAt(steps.Length / 2);
        if (Array.FindIndex(steps, step => !(Math.Abs(step - usual) < usual / 2)) is >= 0 and var row)
        {
            throw new InputException(
                $"{path}:{table.Line(row + 1)}",
                $"time goes from {times[row]} to {times[row + 1]}; it must rise in even steps, so resample the trace or fill its gaps"
            );
        }
        var hz = Math.Round(steps.Length / ((times[^1] - times[0]) * unitSeconds), 6);
        return hz is >= SlowestHz and <= FastestHz
            ? hz
            : throw new InputException(
                path,
                $"the times give {hz:G4} samples a second, not {SlowestHz} to {FastestHz}; "
                    + "if they are milliseconds, head the column 't (ms)'"
            );
    }
}
