using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Calibration;

/// <summary>A display's response as a calibration file stores it.</summary>
public sealed record GammaTable
{
    public const int Levels = 256;
    private const int CurrentVersion = 1;

    /// <summary>What a rig without a calibration is taken to have.</summary>
    public static GammaTable Linear { get; } =
        new()
        {
            Source = "none: the display is assumed to be linear",
            Light =
            [
                [.. Enumerable.Range(0, Levels).Select(level => level / 255.0)],
            ],
        };

    public int FormatVersion { get; init; } = CurrentVersion;

    public DateTimeOffset? Measured { get; init; }

    /// <summary>Where the numbers come from.</summary>
    public string Source { get; init; } = "";

    /// <summary>How far from linear a second sweep found the corrected display, in percent of full light; null if there was none.</summary>
    public double? CheckErrorPercent { get; init; }

    /// <summary>
    /// Light at each drive level from 0 to 255, rising from 0 to 1: one list for all channels, or three for red, green and blue.
    /// </summary>
    public required IReadOnlyList<IReadOnlyList<double>> Light { get; init; }

    public static GammaTable Read(string path)
    {
        var table = JsonFile.Read<GammaTable>(path);
        if (table.FormatVersion > CurrentVersion)
            throw new InputException(
                path,
                $"it has format version {table.FormatVersion}; this Rig reads up to {CurrentVersion}, so update Rig"
            );
        if (table.Light.Count is not (1 or 3) || table.Light.Any(channel => channel?.Count != Levels))
            throw new InputException(path, $"'light' must hold one or three lists of {Levels} values");
        foreach (var light in table.Light)
        {
            if (light[0] != 0 || light[^1] != 1)
                throw new InputException(path, "light must be 0 at level 0 and 1 at level 255");
            foreach (var level in Enumerable.Range(1, Levels - 1).Where(level => !(light[level] >= light[level - 1])))
                throw new InputException(
                    path,
                    $"light falls from level {level - 1} to level {level}; it must never fall"
                );
        }
        return table;
    }

    /// <summary>The whole drive level for each of 256 evenly spaced light levels.</summary>
    public int[] Inverse(int channel = 1) =>
        [.. Enumerable.Range(0, Levels).Select(step => (int)(DriveFor(step / 255.0, channel) + 0.5))];

    /// <summary>The drive level, not yet rounded, that gives this share of full light on a channel (0 red, 1 green, 2 blue).</summary>
    public double DriveFor(double light, int channel = 1)
    {
        var curve = Light[Math.Min(channel, Light.Count - 1)];
        if (light <= 0)
            return 0;
        light = Math.Min(light, 1);
        int below = 0,
            above = Levels - 1;
        while (above - below > 1)
        {
            var middle = (below + above) / 2;
            (below, above) = curve[middle] < light ? (middle, above) : (below, middle);
        }
        return below + ((light - curve[below]) / (curve[above] - curve[below]));
    }
}
