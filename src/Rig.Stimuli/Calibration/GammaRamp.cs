using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Calibration;

/// <summary>Reads another program's correction ramp, which lists the drive for evenly spaced light levels.</summary>
/// <remarks>
/// A ramp is the inverse of a display's response. It is scaled to drive levels from 0 to 255, its small dips are
/// levelled out, and it is inverted by linear interpolation.
/// </remarks>
public static class GammaRamp
{
    private const int MinRows = 16;
    private const int MaxColumns = 1 + ColourChannels.Count;

    // A dip of more than this many drive levels is a mistake, and so is a ramp that rises by less in all.
    private const double MistakeLevels = 12;

    // The value of full drive in a ramp of shares, and in ramps of 8, 10, 12 and 16 bits.
    private static readonly double[] FullScales = [1, 255, 1023, 4095, 65535];

    /// <summary>Reads a ramp as the response that it corrects.</summary>
    /// <param name="path">A table of one column or three, which may follow a column that counts the rows.</param>
    /// <returns>One curve for all channels, or three for red, green and blue.</returns>
    /// <exception cref="InputException">The file is no such table, or a column does not rise.</exception>
    public static IReadOnlyList<GammaCurve> Read(string path)
    {
        var table = NumberTable.Read(path, maxColumns: MaxColumns, limitBytes: GammaReadings.MaxFileBytes);
        if (table.Rows < MinRows)
            throw new InputException(path, $"it has {table.Rows} rows, and a ramp needs at least {MinRows}");

        var hasCountingColumn = int.IsEvenInteger(table.Columns);
        if (hasCountingColumn && !RisesEvenly(table.Column(0)))
        {
            throw new InputException(
                path,
                $"a ramp has one column or three; with {table.Columns}, the first must rise in even steps"
            );
        }

        var firstColumn = hasCountingColumn ? 1 : 0;
        var rampColumns = Enumerable.Range(firstColumn, table.Columns - firstColumn);
        return [.. rampColumns.Select(column => ReadCurve(table, column, path))];
    }

    /// <summary>Whether every value is within half a step of a straight, rising line.</summary>
    private static bool RisesEvenly(double[] values)
    {
        var step = (values[^1] - values[0]) / (values.Length - 1);
        var departures = values.Select((value, row) => Math.Abs(value - values[0] - (row * step)));
        return departures.All(departure => departure < step / 2);
    }

    private static GammaCurve ReadCurve(NumberTable table, int column, string path)
    {
        var givenDrive = ReadDriveLevels(table, column, path);
        var risingDrive = IsotonicRegression.Fit(givenDrive);

        double DipAt(int row) => Math.Abs(givenDrive[row] - risingDrive[row]);

        var worstRow = Enumerable.Range(0, table.Rows).MaxBy(DipAt);
        var totalRise = risingDrive[^1] - risingDrive[0];
        if (DipAt(worstRow) > MistakeLevels || totalRise < MistakeLevels)
        {
            throw new InputException(
                $"{path}:{table.Line(worstRow)}",
                $"column {column + 1} does not rise here, as a ramp must"
            );
        }

        var light = new double[GammaTable.Levels];
        for (var level = 0; level < light.Length; level++)
            light[level] = Math.Round(LightAt(level, risingDrive), GammaCurve.LightDecimals);

        var readings = givenDrive.Select((level, row) => (Level: level, Light: row / (table.Rows - 1.0)));
        return new GammaCurve(light, [.. readings]);
    }

    /// <summary>A column's values as drive levels from 0 to 255, whatever scale the file has.</summary>
    private static double[] ReadDriveLevels(NumberTable table, int column, string path)
    {
        var values = table.Column(column);
        var lowest = values.Min();
        var highest = values.Max();

        var scaleIndex = Array.FindIndex(FullScales, scale => highest <= scale && highest > scale / 2);
        if (scaleIndex < 0 || lowest < 0)
        {
            throw new InputException(
                path,
                $"column {column + 1} runs from {lowest} to {highest}, "
                    + "but a ramp runs from 0 to 1, 255, 1023, 4095 or 65535"
            );
        }

        var fullScale = FullScales[scaleIndex];
        return Array.ConvertAll(values, value => GammaTable.TopLevel * value / fullScale);
    }

    /// <summary>The share of full light at a drive level, which is how far along the ramp that level lies.</summary>
    private static double LightAt(int level, double[] ramp)
    {
        var rowAbove = Array.FindIndex(ramp, drive => drive > level);
        if (rowAbove < 0)
            return 1;
        if (rowAbove == 0 || level == 0)
            return 0;

        var rowsBack = (ramp[rowAbove] - level) / (ramp[rowAbove] - ramp[rowAbove - 1]);
        return (rowAbove - rowsBack) / (ramp.Length - 1);
    }
}
