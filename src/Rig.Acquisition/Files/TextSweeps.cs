using Rig.Core;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>Sweeps of equal length in a text file, one a line or one a column.</summary>
/// <remarks>
/// The columns are the sweeps if there is only one, or if the table is far taller than it is wide. A first column that
/// rises throughout is then the time, and no sweep.
/// </remarks>
public static class TextSweeps
{
    /// <summary>The name that <see cref="FileSource.Format"/> has for such a file.</summary>
    public const string Format = "text sweeps";

    private const int LeastRowsPerColumn = 10;

    /// <summary>True if the name ends in <c>.txt</c>, <c>.csv</c> or <c>.tsv</c>. The file is not opened.</summary>
    public static bool Is(string path) => InputFile.HasExtension(path, ".txt", ".csv", ".tsv");

    /// <summary>Reads the whole file, as [sweep][sample] in the file's own units.</summary>
    /// <exception cref="InputException">The file is not a table of numbers, or has too many sweeps.</exception>
    public static double[][] Read(string path)
    {
        var table = NumberTable.Read(path);
        if (table.Columns == 1)
            return [table.Column(0)];
        if (table.Rows >= LeastRowsPerColumn * (long)table.Columns)
        {
            var columns = Enumerable
                .Range(0, SampleFile.RequireChannelCount(path, table.Columns))
                .Select(table.Column)
                .ToArray();
            var startsWithTime = columns[0].Zip(columns[0].Skip(1)).All(pair => pair.Second > pair.First);
            return startsWithTime ? columns[1..] : columns;
        }

        var sweepCount = SampleFile.RequireChannelCount(path, table.Rows);
        return [.. Enumerable.Range(0, sweepCount).Select(table.Row)];
    }
}
