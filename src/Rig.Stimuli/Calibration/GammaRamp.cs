using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Calibration;

/// <summary>Reads another program's correction ramp: the drive for each of a row of evenly spaced light levels.</summary>
public static class GammaRamp
{
    private const int FewestRows = 16;
    private const double MistakeLevels = 12;

    /// <summary>One curve, or three for red, green and blue. A first column that counts the rows is passed over.</summary>
    public static IReadOnlyList<GammaCurve> Read(string path)
    {
        var table = NumberTable.Read(path, maxColumns: 4, limitBytes: GammaReadings.LimitBytes);
        if (table.Rows < FewestRows)
            throw new InputException(path, $"it has {table.Rows} rows, and a ramp needs at least {FewestRows}");
        var first = table.Columns % 2 == 0 ? 1 : 0;
        var step = (table[table.Rows - 1, 0] - table[0, 0]) / (table.Rows - 1);
        if (
            first == 1
            && !table.Column(0).Index().All(cell => Math.Abs(cell.Item - table[0, 0] - (cell.Index * step)) < step / 2)
        )
            throw new InputException(
                path,
                $"a ramp has one column or three; with {table.Columns}, the first must rise in even steps"
            );
        return [.. Enumerable.Range(first, table.Columns - first).Select(column => Curve(table, column, path))];
    }

    private static GammaCurve Curve(NumberTable table, int column, string path)
    {
        var values = table.Column(column);
        var fullScale = ((double[])[1, 255, 1023, 4095, 65535]).FirstOrDefault(top =>
            values.Max() <= top && values.Max() > top / 2
        );
        if (fullScale == 0 || values.Min() < 0)
        {
            throw new InputException(
                path,
                $"column {column + 1} runs from {values.Min()} to {values.Max()}, "
                    + "but a ramp runs from 0 to 1, 255, 1023, 4095 or 65535"
            );
        }
        var given = Array.ConvertAll(values, value => 255 * value / fullScale);
        var drive = GammaCurve.Rising(given);
        var worst = Enumerable.Range(0, given.Length).MaxBy(row => Math.Abs(given[row] - drive[row]));
        if (Math.Abs(given[worst] - drive[worst]) > MistakeLevels || drive[^1] - drive[0] < MistakeLevels)
            throw new InputException(
                $"{path}:{table.Line(worst)}",
                $"column {column + 1} does not rise here, as a ramp must"
            );

        double LightAt(int level) =>
            Array.FindIndex(drive, value => value > level) switch
            {
                < 0 => 1,
                var above when above == 0 || level == 0 => 0,
                var above => (above - ((drive[above] - level) / (drive[above] - drive[above - 1])))
                    / (drive.Length - 1),
            };
        return new GammaCurve(
            [.. Enumerable.Range(0, GammaTable.Levels).Select(level => Math.Round(LightAt(level), 7))],
            [.. given.Select((level, row) => (level, row / (given.Length - 1.0)))]
        );
    }
}
