using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Calibration;

/// <summary>How a display's light grows with its drive level, as a gamma calibration file stores it.</summary>
/// <remarks>
/// No power law is assumed: the table holds the light at every drive level, scaled so that the display's black is 0 and
/// its full light is 1. <see cref="DriveFor"/> inverts it, by a binary search and linear interpolation.
/// </remarks>
public sealed record GammaTable
{
    /// <summary>The number of drive levels of an 8-bit channel.</summary>
    public const int Levels = 256;

    /// <summary>The drive level of full light.</summary>
    internal const int TopLevel = Levels - 1;

    private const int CurrentVersion = 1;

    /// <summary>The table that a rig without a gamma calibration is taken to have.</summary>
    public static GammaTable Linear { get; } =
        new() { Source = "none: the display is assumed to be linear", Light = [EvenlySpacedLight()] };

    /// <summary>The version of the file's layout. A file with a later version than Rig knows is refused.</summary>
    public int FormatVersion { get; init; } = CurrentVersion;

    /// <summary>When the display was measured; null if that is not known.</summary>
    public DateTimeOffset? Measured { get; init; }

    /// <summary>A note for people on where the numbers come from.</summary>
    public string Source { get; init; } = "";

    /// <summary>
    /// The largest departure from linearity that a second sweep found in the corrected display, in percent of full
    /// light; null if there was no second sweep.
    /// </summary>
    public double? CheckErrorPercent { get; init; }

    /// <summary>
    /// The light at each drive level from 0 to 255, rising from 0 to 1. There is one list for all channels, or there
    /// are three for red, green and blue.
    /// </summary>
    public required IReadOnlyList<IReadOnlyList<double>> Light { get; init; }

    /// <summary>Reads and checks a calibration.</summary>
    /// <param name="path">A JSON file from <c>rig calibrate gamma</c>.</param>
    /// <exception cref="InputException">The file cannot be read, or holds no usable table.</exception>
    public static GammaTable Read(string path)
    {
        var table = JsonFile.Read<GammaTable>(path);
        if (table.FormatVersion > CurrentVersion)
        {
            throw new InputException(
                path,
                $"it has format version {table.FormatVersion}; this Rig reads up to {CurrentVersion}, so update Rig"
            );
        }

        var hasOneOrThreeCurves = table.Light.Count is 1 or ColourChannels.Count;
        if (!hasOneOrThreeCurves || table.Light.Any(curve => curve?.Count != Levels))
            throw new InputException(path, $"'light' must hold one or three lists of {Levels} values");

        foreach (var curve in table.Light)
            RequireRisingCurve(curve, path);
        return table;
    }

    /// <summary>The nearest whole drive level for each of 256 evenly spaced light levels, from dark to full.</summary>
    /// <param name="channel">0 for red, 1 for green or 2 for blue.</param>
    public int[] Inverse(int channel = ColourChannels.Green) =>
        Array.ConvertAll(EvenlySpacedLight(), light => NearestLevel(DriveFor(light, channel)));

    /// <summary>The drive level from 0 to 255, not yet rounded, that gives a share of full light.</summary>
    /// <param name="light">The share of full light. It is clipped to the range from 0 to 1.</param>
    /// <param name="channel">0 for red, 1 for green or 2 for blue.</param>
    public double DriveFor(double light, int channel = ColourChannels.Green)
    {
        var curve = CurveOf(channel);
        if (light <= 0)
            return 0;

        var wanted = Math.Min(light, 1);
        var below = 0;
        var above = TopLevel;
        while (above - below > 1)
        {
            var middle = (below + above) / 2;
            if (curve[middle] < wanted)
                below = middle;
            else
                above = middle;
        }

        return below + ((wanted - curve[below]) / (curve[above] - curve[below]));
    }

    /// <summary>The 256 evenly spaced light levels from 0 to 1.</summary>
    internal static double[] EvenlySpacedLight() =>
        [.. Enumerable.Range(0, Levels).Select(step => (double)step / TopLevel)];

    /// <summary>Rounds a drive level, with halves going up.</summary>
    internal static int NearestLevel(double drive) => (int)(drive + 0.5);

    /// <summary>A channel's own curve, or the shared one if there is only one.</summary>
    internal IReadOnlyList<double> CurveOf(int channel) => Light[Math.Min(channel, Light.Count - 1)];

    private static void RequireRisingCurve(IReadOnlyList<double> curve, string path)
    {
        if (curve[0] != 0 || curve[^1] != 1)
            throw new InputException(path, "light must be 0 at level 0 and 1 at level 255");

        for (var level = 1; level < Levels; level++)
        {
            if (double.IsNaN(curve[level]) || curve[level] < curve[level - 1])
            {
                throw new InputException(
                    path,
                    $"light falls from level {level - 1} to level {level}; it must never fall"
                );
            }
        }
    }
}
