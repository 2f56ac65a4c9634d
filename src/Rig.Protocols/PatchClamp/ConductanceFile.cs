using MathNet.Numerics.Interpolation;
using Rig.Core;
using Rig.Core.Files;

namespace Rig.Experiments.Electrodes;

/// <summary>Reads a table of time, excitation and inhibition for a dynamic clamp.</summary>
internal static class ConductanceFile
{
    /// <summary>The largest conductance that is accepted.</summary>
    public const double MostNs = 1000;

    private const double ShortestSeconds = 0.001;
    private const int TimeColumn = 0;
    private const int ExcitationColumn = 1;
    private const int InhibitionColumn = 2;

    private static readonly string[] ColumnUnits = ["s", "nS", "nS"];

    /// <summary>Both conductances in nS at each tick, by straight lines between the table's rows.</summary>
    /// <exception cref="InputException">The table has a mistake in it.</exception>
    public static (double[] ExcitationNs, double[] InhibitionNs) Read(string path, double rateHz)
    {
        var table = NumberTable.Read(path, minColumns: ColumnUnits.Length, maxColumns: ColumnUnits.Length);
        RequireUnits(table, path);
        RequireSoundRows(table, path);

        var seconds = table.Column(TimeColumn);
        var spanSeconds = seconds[^1] - seconds[0];
        if (spanSeconds is < ShortestSeconds or > Amplifier.LongestCommandSeconds)
        {
            throw new InputException(
                path,
                $"it spans {spanSeconds} s, but must span from {ShortestSeconds} to {Amplifier.LongestCommandSeconds} s"
            );
        }

        double[] Resampled(int column)
        {
            var line = LinearSpline.InterpolateSorted(seconds, table.Column(column));
            var ticks = Enumerable.Range(0, (int)(spanSeconds * rateHz));
            return [.. ticks.Select(tick => line.Interpolate(seconds[0] + (tick / rateHz)))];
        }
        return (Resampled(ExcitationColumn), Resampled(InhibitionColumn));
    }

    private static void RequireUnits(NumberTable table, string path)
    {
        foreach (var (column, wanted) in ColumnUnits.Index())
        {
            var stated = table.Unit(column);
            if (stated.Length > 0 && !stated.Equals(wanted, StringComparison.OrdinalIgnoreCase))
                throw new InputException(path, $"column {column + 1} is in {stated}, but must be in {wanted}");
        }
    }

    private static void RequireSoundRows(NumberTable table, string path)
    {
        for (var row = 0; row < table.Rows; row++)
        {
            var place = $"{path}:{table.Line(row)}";
            if (row > 0 && table[row, TimeColumn] <= table[row - 1, TimeColumn])
                throw new InputException(place, "the times must rise");

            // A negative conductance feeds back positively, and can drive the cell to the current limit.
            if (table[row, ExcitationColumn] is < 0 or > MostNs || table[row, InhibitionColumn] is < 0 or > MostNs)
                throw new InputException(place, $"a conductance must be from 0 to {MostNs} nS");
        }
    }
}
