using Rig.Core;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>Sweeps of equal length in a text file, one a line. A file of one column is one sweep.</summary>
public static class TextSweeps
{
    /// <summary>The name that <see cref="FileSource.Format"/> has for such a file.</summary>
    public const string Format = "text sweeps";

    /// <summary>True if the name ends in <c>.txt</c>, <c>.csv</c> or <c>.tsv</c>. The file is not opened.</summary>
    public static bool Is(string path) => InputFile.HasExtension(path, ".txt", ".csv", ".tsv");

    /// <summary>Reads the whole file, as [sweep][sample] in the file's own units.</summary>
    /// <exception cref="InputException">The file is not a table of numbers, or has too many sweeps.</exception>
    public static double[][] Read(string path)
    {
        var table = NumberTable.Read(path);
        if (table.Columns == 1)
            return [table.Column(0)];

        var sweepCount = SampleFile.RequireChannelCount(path, table.Rows);
        return [.. Enumerable.Range(0, sweepCount).Select(table.Row)];
    }
}
