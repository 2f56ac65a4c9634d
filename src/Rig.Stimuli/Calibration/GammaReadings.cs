using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Calibration;

/// <summary>Reads a table of a meter's readings against drive levels.</summary>
public static class GammaReadings
{
    internal const long LimitBytes = 2 << 20;
    private const int FewestLevels = 5;
    private const int LowestTopLevel = 240;

    /// <summary>One curve, or three for red, green and blue. A level that comes again belongs to a further sweep.</summary>
    public static IReadOnlyList<GammaCurve> Read(string path)
    {
        var table = NumberTable.Read(path, maxColumns: 8, limitBytes: LimitBytes);
        var (levelColumn, readingColumns) = Columns(table, path);
        var levels = levelColumn is { } column ? Levels(table, column, path) : EvenLevels(table.Rows);
        if (levels.Distinct().Count() is < FewestLevels and var count)
            throw new InputException(
                path,
                $"it has readings at {count} drive levels, and a curve needs at least {FewestLevels}"
            );
        if (levels.Min() > 0 || levels.Max() < LowestTopLevel)
        {
            throw new InputException(
                path,
                $"its drive levels run from {levels.Min()} to {levels.Max()} of 255; "
                    + "they must run from dark to full light, as 0 to 255 or as 0 to 1"
            );
        }
        return [.. readingColumns.Select(readings => Curve(table, levels, readings, path))];
    }

    private static GammaCurve Curve(NumberTable table, int[] levels, int column, string path)
    {
        var points = levels.Zip(table.Column(column), (level, reading) => (Level: level, Reading: reading)).ToList();
        var curve = GammaCurve.Fit(points)
            ?? throw new InputException(path, $"column {column + 1} reads the same in the dark and at full light");
        if (curve.MistakenLevel() is { } mistaken)
        {
            throw new InputException(
                $"{path}:{table.Line(Array.IndexOf(levels, mistaken))}",
                $"near level {mistaken}, the light in column "
                    + $"{column + 1} falls as the drive rises, by more than noise explains; look for a wrong reading or a change of range"
            );
        }
        var byLevel = points.GroupBy(point => point.Level).ToList();
        if (
            byLevel.Exists(level => level.Count() < 2)
            || GammaCurve.Fit(byLevel.Select(level => level.First())) is not { } first
            || GammaCurve.Fit(byLevel.SelectMany(level => level.Skip(1))) is not { } later
        )
        {
            return curve;
        }
        // The first sweep alone is checked, since a curve would agree too well with readings that went into it.
        return curve with { Check = [.. first.Inverse().Select((drive, step) => (step / 255.0, later.Light[drive]))] };
    }

    private static (int? Levels, int[] Readings) Columns(NumberTable table, string path)
    {
        var named = table.Find("level", "drive", "drive level", "grey level", "gray level", "pixel value", "input");
        if (
            table.Find("red", "r") is { } red
            && table.Find("green", "g") is { } green
            && table.Find("blue", "b") is { } blue
        )
            return (named ?? (Math.Min(red, Math.Min(green, blue)) > 0 ? 0 : null), [red, green, blue]);
        if (table.Columns == 1)
            return named is null
                ? (null, [0])
                : throw new InputException(path, "it has a column of drive levels, but none of readings");
        var levels = named ?? 0;
        if (table.Find("light", "reading") is { } light && light != levels)
            return (levels, [light]);
        var others = Enumerable.Range(0, table.Columns).Where(column => column != levels).ToList();
        // Some programs write the level once for each channel, or both as 0 to 255 and as 0 to 1.
        while (others.Count > 1 && AreProportional(table.Column(levels), table.Column(others[0])))
            others.RemoveAt(0);
        return others.Count is 1 or 3
            ? (levels, [.. others])
            : throw new InputException(
                path,
                $"it is unclear what its {table.Columns} columns hold; add a header that names them 'level' and 'light', or 'red', 'green' and 'blue'"
            );
    }

    private static bool AreProportional(double[] first, double[] second)
    {
        double firstTop = first.Max(),
            secondTop = second.Max();
        return secondTop is 1 or 255
            && first.Zip(second).All(pair => Math.Abs((pair.First / firstTop) - (pair.Second / secondTop)) < 0.002);
    }

    private static int[] Levels(NumberTable table, int column, string path)
    {
        var values = table.Column(column);
        var scale = values.Max() <= 1 ? 255 : 1;
        foreach (var (row, value) in values.Index().Where(cell => cell.Item * scale is < 0 or > 255))
            throw new InputException(
                $"{path}:{table.Line(row)}",
                $"{value} in column {column + 1} is no drive level: 0 to 255, or 0 to 1"
            );
        return Array.ConvertAll(values, value => (int)((value * scale) + 0.5));
    }

    private static int[] EvenLevels(int rows) =>
        [
            .. Enumerable
                .Range(0, rows)
                .Select(row =>
                    rows % GammaTable.Levels == 0
                        ? row % GammaTable.Levels
                        : (int)((255.0 * row / Math.Max(1, rows - 1)) + 0.5)
                ),
        ];
}
