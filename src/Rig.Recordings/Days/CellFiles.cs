using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings.Log;

namespace Rig.Recordings.Days;

/// <summary>Reads and writes the bulky parts of what is known of a cell: its fits, and its units' templates.</summary>
/// <remarks>A file of fits is one checksummed record, framed as in a recording's log.</remarks>
internal sealed class CellFiles(DayLayout files)
{
    /// <summary>Writes the fits of one change, in place of those that it had so far.</summary>
    public void WriteFits(int cell, int change, IReadOnlyList<StoredFit> fits) =>
        Replace(files.Fits(cell, change), LogFormat.Encode(new Inheritance(0, 0, Target: null, fits)));

    /// <summary>Reads the fits of one change.</summary>
    /// <exception cref="InputException">Their file is missing or damaged.</exception>
    public IReadOnlyList<StoredFit> ReadFits(int cell, int change)
    {
        var path = files.Fits(cell, change);
        using var stream = InputFile.Open(path);
        var record = LogReader.Read(stream).OfType<Inheritance>().FirstOrDefault();
        return record?.Fits ?? throw new InputException(path, "the file is damaged");
    }

    /// <summary>Writes a placement's units, in place of those that it had so far.</summary>
    public void WriteUnits(int cell, byte[] units) => Replace(files.Units(cell), units);

    /// <summary>Reads a placement's units; null if it has none.</summary>
    public byte[]? ReadUnits(int cell) => File.Exists(files.Units(cell)) ? File.ReadAllBytes(files.Units(cell)) : null;

    /// <summary>
    /// The old file goes only once the new one is whole on the disk, so a crash leaves one of the two.
    /// </summary>
    private static void Replace(string path, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        var newPath = $"{path}.new";
        using (var stream = new FileStream(newPath, FileMode.Create, FileAccess.Write))
        {
            stream.Write(bytes);
            stream.Flush(flushToDisk: true);
        }
        File.Move(newPath, path, overwrite: true);
    }
}
