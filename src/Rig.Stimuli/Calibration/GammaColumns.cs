using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Calibration;

/// <summary>Which columns of a table of gamma readings hold what. Columns are counted from 0.</summary>
/// <param name="Level">The column of drive levels; null if the table has readings alone.</param>
/// <param name="Readings">One column of readings for all channels, or three for red, green and blue.</param>
internal sealed record GammaColumns(int? Level, int[] Readings)
{
    // Two columns list the same levels if they agree within this share of full drive, which is about half a level.
    private const double SameLevelTolerance = 0.002;

    private static readonly string[] LevelNames =
    [
        "level",
        "drive",
        "drive level",
        "grey level",
        "gray level",
        "pixel value",
        "input",
    ];

    /// <summary>Identifies the columns by their names in the header, or else by their number and order.</summary>
    public static GammaColumns Find(NumberTable table, string path)
    {
        var namedLevel = table.Find(LevelNames);
        if (FindNamedChannels(table) is { } channels)
        {
            var firstColumnIsChannel = channels.Contains(0);
            int? unnamedLevel = firstColumnIsChannel ? null : 0;
            return new GammaColumns(namedLevel ?? unnamedLevel, channels);
        }

        if (table.Columns == 1)
        {
            if (namedLevel is not null)
                throw new InputException(path, "it has a column of drive levels, but none of readings");
            return new GammaColumns(Level: null, Readings: [0]);
        }

        var level = namedLevel ?? 0;
        if (table.Find("light", "reading") is { } namedReading && namedReading != level)
            return new GammaColumns(level, [namedReading]);
        if (FindLuminance(table) is { } luminance && luminance != level)
            return new GammaColumns(level, [luminance]);
        return new GammaColumns(level, FindUnnamedReadings(table, level, path));
    }

    private static int[]? FindNamedChannels(NumberTable table)
    {
        var red = table.Find("red", "r");
        var green = table.Find("green", "g");
        var blue = table.Find("blue", "b");
        if (red is null || green is null || blue is null)
            return null;
        return [red.Value, green.Value, blue.Value];
    }

    /// <summary>A colorimeter gives the luminance with two numbers for the colour, as Lv, x, y or as X, Y, Z.</summary>
    private static int? FindLuminance(NumberTable table)
    {
        var hasColour = table.Find("x", "u") is not null && table.Find("y", "v") is not null;
        if (!hasColour)
            return null;

        var capitalY = table.Names!.ToList().IndexOf("Y");
        return table.Find("lv", "luminance", "l") ?? (capitalY >= 0 ? capitalY : null);
    }

    private static int[] FindUnnamedReadings(NumberTable table, int levelColumn, string path)
    {
        var others = Enumerable.Range(0, table.Columns).Where(column => column != levelColumn).ToList();

        // Some programs write the level once for each channel, or both as 0 to 255 and as 0 to 1.
        var levels = table.Column(levelColumn);
        while (others.Count > 1 && RepeatsLevels(table.Column(others[0]), levels))
            others.RemoveAt(0);

        if (others.Count is not (1 or ColourChannels.Count))
        {
            throw new InputException(
                path,
                $"it is unclear what its {table.Columns} columns hold; "
                    + "add a header that names them 'level' and 'light', or 'red', 'green' and 'blue'"
            );
        }

        return [.. others];
    }

    private static bool RepeatsLevels(double[] values, double[] levels)
    {
        var highestValue = values.Max();
        if (highestValue is not (1 or GammaTable.TopLevel))
            return false;

        var highestLevel = levels.Max();
        var differences = levels.Zip(values, (level, value) => (level / highestLevel) - (value / highestValue));
        return differences.All(difference => Math.Abs(difference) < SameLevelTolerance);
    }
}
