using Rig.Core;
using Rig.Core.Files;

namespace Rig.Cli.Commands;

/// <summary>
/// The CSV file of <c>rig detect</c>, with a row for each spike. Unless <see cref="Keep"/> is called, the file is
/// deleted at the end, so that a failure leaves no table that looks whole.
/// </summary>
internal sealed class SpikeTable : IDisposable
{
    private const int BufferChars = 1 << 16;

    // More than the four numbers of a row can ever take.
    private const int RowChars = 80;

    private readonly string path;
    private readonly bool hasUnits;
    private readonly StreamWriter writer;
    private bool isKept;

    /// <summary>Creates the file, and writes its headings.</summary>
    /// <param name="path">Where it goes. There must be no file there.</param>
    /// <param name="channels">The number of channels that spikes may be on.</param>
    /// <param name="hasUnits">Whether there is a column for each spike's unit.</param>
    public SpikeTable(string path, int channels, bool hasUnits)
    {
        this.path = path;
        this.hasUnits = hasUnits;
        SpikesByChannel = new long[channels];

        writer = new StreamWriter(OutputFile.Create(path), bufferSize: BufferChars);
        writer.Write(hasUnits ? "sample,channel,amplitude_uv,unit\n" : "sample,channel,amplitude_uv\n");
    }

    /// <summary>The number of rows so far for each channel.</summary>
    public long[] SpikesByChannel { get; }

    /// <summary>Writes a spike's row. It makes no string, since a file may have millions of spikes.</summary>
    public void Add(Spike spike)
    {
        Span<char> row = stackalloc char[RowChars];
        int length;
        if (hasUnits)
            row.TryWrite($"{spike.Sample},{spike.Channel},{spike.AmplitudeUv:G6},{spike.Unit}\n", out length);
        else
            row.TryWrite($"{spike.Sample},{spike.Channel},{spike.AmplitudeUv:G6}\n", out length);

        writer.Write(row[..length]);
        SpikesByChannel[spike.Channel]++;
    }

    /// <summary>Passes the rows so far to the file, where other programs can read them.</summary>
    public void Flush() => writer.Flush();

    /// <summary>Marks the table as finished, so that it is not deleted.</summary>
    public void Keep()
    {
        Flush();
        isKept = true;
    }

    /// <summary>Closes the table, and gives the spikes of each merged unit to the unit that took them over.</summary>
    public void ApplyMerges(IReadOnlyDictionary<int, int> mergedInto)
    {
        writer.Dispose();
        var newPath = $"{path}.merging";
        using (var merged = new StreamWriter(OutputFile.Create(newPath), bufferSize: BufferChars))
        {
            foreach (var row in File.ReadLines(path))
                merged.Write($"{WithSurvivingUnit(row, mergedInto)}\n");
        }
        File.Move(newPath, path, overwrite: true);
    }

    /// <summary>Closes the file, and deletes it unless it was kept.</summary>
    public void Dispose()
    {
        try
        {
            writer.Dispose();
        }
        finally
        {
            if (!isKept)
                File.Delete(path);
        }
    }

    private static string WithSurvivingUnit(string row, IReadOnlyDictionary<int, int> mergedInto)
    {
        var unitStart = row.LastIndexOf(',') + 1;
        if (!int.TryParse(row.AsSpan(unitStart), out var unit))
            return row;

        while (mergedInto.TryGetValue(unit, out var successor))
            unit = successor;
        return $"{row[..unitStart]}{unit}";
    }
}
