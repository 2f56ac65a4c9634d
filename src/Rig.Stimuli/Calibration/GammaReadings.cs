using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Calibration;

/// <summary>Reads a table of a light meter's readings against drive levels, and fits curves to it.</summary>
/// <remarks>
/// A level that comes a second time belongs to a further sweep. The curve is fitted to all sweeps together, and if
/// every level was read at least twice, the later sweeps also check the first. <c>docs/calibration.md</c> lists the
/// layouts that a table may have.
/// </remarks>
public static class GammaReadings
{
    /// <summary>The size above which a file cannot be a table of gamma readings or a ramp.</summary>
    internal const long MaxFileBytes = 2 << 20;

    private const int MaxColumns = 8;
    private const int MinDistinctLevels = 5;

    // The readings must reach this level, so that only a short stretch of the curve is extrapolated.
    private const int MinHighestLevel = 240;

    /// <summary>Reads a table and fits it.</summary>
    /// <param name="path">A text file with readings from dark to full light, in any unit.</param>
    /// <returns>One curve for all channels, or three for red, green and blue.</returns>
    /// <exception cref="InputException">The table is unclear or too short, or has a wrong reading.</exception>
    public static IReadOnlyList<GammaCurve> Read(string path)
    {
        var table = NumberTable.Read(path, maxColumns: MaxColumns, limitBytes: MaxFileBytes);
        var columns = GammaColumns.Find(table, path);
        if (columns.Level is null)
            RequireNoMissingRow(table, path);
        var levels = columns.Level is { } column ? ReadLevels(table, column, path) : ImpliedLevels(table.Rows);
        RequireEnoughLevels(levels, path);
        return [.. columns.Readings.Select(readingColumn => FitColumn(table, levels, readingColumn, path))];
    }

    /// <summary>The whole drive level of each row, from a column that runs to 255 or to 1.</summary>
    private static int[] ReadLevels(NumberTable table, int column, string path)
    {
        var values = table.Column(column);
        var scale = values.Max() <= 1 ? GammaTable.TopLevel : 1;

        var levels = new int[values.Length];
        for (var row = 0; row < values.Length; row++)
        {
            var level = values[row] * scale;
            if (level is < 0 or > GammaTable.TopLevel)
            {
                throw new InputException(
                    $"{path}:{table.Line(row)}",
                    $"{values[row]} in column {column + 1} is no drive level: 0 to 255, or 0 to 1"
                );
            }

            levels[row] = GammaTable.NearestLevel(level);
        }

        return levels;
    }

    /// <summary>
    /// The drive level of each row in a table that gives none. A multiple of 256 rows is that many sweeps of every
    /// level, and any other number is one evenly spaced sweep.
    /// </summary>
    private static int[] ImpliedLevels(int rowCount)
    {
        var rows = Enumerable.Range(0, rowCount);
        if (rowCount % GammaTable.Levels == 0)
            return [.. rows.Select(row => row % GammaTable.Levels)];

        var steps = Math.Max(1, rowCount - 1);
        return [.. rows.Select(row => GammaTable.NearestLevel((double)GammaTable.TopLevel * row / steps))];
    }

    /// <summary>Where a row's place is its level, an empty line among the others would shift every level.</summary>
    private static void RequireNoMissingRow(NumberTable table, string path)
    {
        if (table.Rows < 2 || table.Rows % GammaTable.Levels == 0)
            return;

        var lines = TextFile.Read(path, MaxFileBytes).Split('\n');
        var usualStep = Enumerable.Range(1, table.Rows - 1).Min(row => table.Line(row) - table.Line(row - 1));
        for (var row = 1; row < table.Rows; row++)
        {
            var expectedLine = table.Line(row - 1) + usualStep;
            if (table.Line(row) > expectedLine && string.IsNullOrWhiteSpace(lines.ElementAtOrDefault(expectedLine - 1)))
            {
                throw new InputException(
                    $"{path}:{expectedLine}",
                    "the line is empty, so the levels of the readings are unclear; "
                        + "fill it in, delete it, or add a column of drive levels"
                );
            }
        }
    }

    private static void RequireEnoughLevels(int[] levels, string path)
    {
        var distinctLevels = levels.Distinct().Count();
        if (distinctLevels < MinDistinctLevels)
        {
            throw new InputException(
                path,
                $"it has readings at {distinctLevels} drive levels, and a curve needs at least {MinDistinctLevels}"
            );
        }

        if (levels.Min() > 0 || levels.Max() < MinHighestLevel)
        {
            throw new InputException(
                path,
                $"its drive levels run from {levels.Min()} to {levels.Max()} of 255; "
                    + "they must run from dark to full light, as 0 to 255 or as 0 to 1"
            );
        }
    }

    private static GammaCurve FitColumn(NumberTable table, int[] levels, int column, string path)
    {
        List<(int Level, double Reading)> readings = [.. levels.Zip(table.Column(column))];
        var curve = GammaCurve.Fit(readings);
        if (curve is null)
            throw new InputException(path, $"column {column + 1} reads the same in the dark and at full light");

        if (curve.MistakenLevel() is { } mistakenLevel)
        {
            var row = Array.IndexOf(levels, mistakenLevel);
            throw new InputException(
                $"{path}:{table.Line(row)}",
                $"near level {mistakenLevel}, the light in column {column + 1} falls as the drive rises, "
                    + "by more than noise explains; look for a wrong reading or a change of range"
            );
        }

        return WithCheck(curve, readings);
    }

    /// <summary>
    /// Adds the light that the later sweeps found at the drive levels that the first sweep would choose. The full curve
    /// is not what is checked, since it would agree too well with readings that went into it.
    /// </summary>
    private static GammaCurve WithCheck(GammaCurve curve, List<(int Level, double Reading)> readings)
    {
        var byLevel = readings.GroupBy(reading => reading.Level).ToList();
        var hasSecondSweep = byLevel.TrueForAll(group => group.Count() > 1);
        if (!hasSecondSweep)
            return curve;

        var firstSweep = GammaCurve.Fit(byLevel.Select(group => group.First()));
        var laterSweeps = GammaCurve.Fit(byLevel.SelectMany(group => group.Skip(1)));
        if (firstSweep is null || laterSweeps is null)
            return curve;

        var wanted = GammaTable.EvenlySpacedLight();
        var found = firstSweep.Inverse().Select(drive => laterSweeps.Light[drive]);
        return curve with { Check = [.. wanted.Zip(found)] };
    }
}
