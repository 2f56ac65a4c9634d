using Rig.Core.Files;
using Rig.Recordings.Log;

namespace Rig.Recordings.Days;

/// <summary>Reads and writes the bulky parts of what is known of a cell: its fits, and its units' templates.</summary>
/// <remarks>A cell's fits are checksummed records, framed as in a recording's log and only ever appended to.</remarks>
internal sealed class CellFiles(DayLayout files)
{
    /// <summary>
    /// Adds some fits to a cell's file. A reader passes over any half of a record that a crash has left.
    /// </summary>
    public void AppendFits(int cell, CellFits fits)
    {
        using var stream = new FileStream(files.Fits(cell), FileMode.Append, FileAccess.Write, FileShare.Read);
        stream.Write(LogFormat.Encode(fits));
        stream.Flush(flushToDisk: true);
    }

    /// <summary>Reads the records of a cell's file that are intact, in order.</summary>
    public IEnumerable<CellFits> ReadFits(int cell)
    {
        if (!File.Exists(files.Fits(cell)))
            yield break;

        using var stream = InputFile.Open(files.Fits(cell));
        foreach (var fits in LogReader.Read(stream).OfType<CellFits>())
            yield return fits;
    }

    /// <summary>
    /// Writes a placement's units. The old file goes only once the new one is whole on the disk, so a crash leaves one
    /// of the two.
    /// </summary>
    public void WriteUnits(int cell, byte[] units)
    {
        var newPath = $"{files.Units(cell)}.new";
        using (var stream = new FileStream(newPath, FileMode.Create, FileAccess.Write))
        {
            stream.Write(units);
            stream.Flush(flushToDisk: true);
        }
        File.Move(newPath, files.Units(cell), overwrite: true);
    }

    /// <summary>Reads a placement's units; null if it has none.</summary>
    public byte[]? ReadUnits(int cell) => File.Exists(files.Units(cell)) ? File.ReadAllBytes(files.Units(cell)) : null;
}
