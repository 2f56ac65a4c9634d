using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings.Log;

namespace Rig.Recordings.Days;

/// <summary>Adds to a day's journal and to its cells' files. One process at a time can have it open.</summary>
/// <remarks>
/// An entry takes effect in <see cref="State"/> at once, and goes to the disk on another thread, in order. Adding
/// therefore never waits for the disk, and is safe from any thread. A file that an entry speaks of is written before
/// that entry is.
/// </remarks>
public sealed class DayJournal : IDisposable
{
    private static readonly TimeSpan LongestDiskWait = TimeSpan.FromSeconds(10);

    private readonly Lock gate = new();
    private readonly FileStream claim;
    private readonly CellFiles cellFiles;
    private readonly DiskQueue disk;
    private volatile DayState state;

    private DayJournal(DayLayout files, FileStream claim, JournalLines lines)
    {
        Files = files;
        this.claim = claim;
        cellFiles = new CellFiles(files);
        state = lines.State;
        Damage = lines.IsTodayDamaged ? Day.DamageText(files, lines.DamagedLines[^1]) : null;
        disk = new DiskQueue(text => Failed?.Invoke(text));
    }

    /// <summary>Raised with an alarm's text when something cannot be written, on the thread that writes.</summary>
    public event Action<string>? Failed;

    /// <summary>The paths of the day's files.</summary>
    public DayLayout Files { get; }

    /// <summary>The day after every entry so far, whether or not that is on the disk yet.</summary>
    public DayState State => state;

    /// <summary>
    /// Says where the journal has lost an entry since the latest <see cref="DayBegan"/>; null if it has lost none.
    /// </summary>
    public string? Damage { get; }

    /// <summary>Opens the journal of a folder, making both if need be.</summary>
    /// <exception cref="InputException">The folder is a recording, or its journal has a newer format.</exception>
    /// <exception cref="DeviceException">Another process has the day open.</exception>
    public static DayJournal Open(string folder)
    {
        if (Recording.IsAt(folder))
            throw new InputException(folder, "this is one run's folder; a day is the folder that holds the runs");
        if (!Directory.Exists(folder))
            OutputFile.CreateFolder(folder);

        var files = new DayLayout(Path.GetFullPath(folder));
        var claim = Claim(files);
        try
        {
            return new DayJournal(files, claim, JournalLines.Read(files.Journal));
        }
        catch
        {
            claim.Dispose();
            throw;
        }
    }

    /// <summary>Numbers an entry, dates it unless it has a time, and adds it.</summary>
    public void Add(DayEntry entry)
    {
        lock (gate)
        {
            var numbered = entry with
            {
                Number = (state.Latest?.Number ?? 0) + 1,
                Time = entry.Time == default ? DateTimeOffset.Now : entry.Time,
            };
            state = state.With(numbered);
            disk.Add(() => AppendLine(numbered));
        }
    }

    /// <summary>Adds a change together with its fits.</summary>
    /// <param name="change">The change.</param>
    /// <param name="fits">Gives the fits in their stored form. That is slow, so it is called on another thread.</param>
    public void Add(CellChange change, Func<IReadOnlyList<StoredFit>> fits)
    {
        if (change.Fits > 0)
            disk.Add(() => cellFiles.AppendFits(change.Cell, new CellFits(change.Change, change.FitsVersion, fits())));
        Add(change);
    }

    /// <summary>Keeps a placement's units, in place of those that it had.</summary>
    /// <param name="latest">
    /// Gives a cell's number and its units, or null if there are none. It is called just before they are written.
    /// </param>
    public void KeepUnits(Func<(int Cell, byte[] Units)?> latest) =>
        disk.Add(() =>
        {
            if (latest() is { } placement)
                cellFiles.WriteUnits(placement.Cell, placement.Units);
        });

    /// <summary>Adds an annotation to a run of this day that is no longer being written.</summary>
    /// <param name="run">The name of the run's folder.</param>
    /// <param name="annotation">What to add.</param>
    public void Annotate(string run, Annotation annotation) => disk.Add(() => TryAnnotate(run, annotation));

    /// <summary>
    /// Reads the fits of a cell's changes that count, by the number of each. Damaged ones are missing.
    /// </summary>
    public Dictionary<int, IReadOnlyList<StoredFit>> ReadFits(CellState cell)
    {
        var wanted = cell.ChangesInForce.Where(change => change.Fits > 0);
        var versions = wanted.ToDictionary(change => change.Change, change => change.FitsVersion);
        var byChange = new Dictionary<int, IReadOnlyList<StoredFit>>();
        foreach (var record in versions.Count > 0 ? cellFiles.ReadFits(cell.Number) : [])
        {
            // A crash can leave fits with no entry, whose numbers are then used again, so the last such record counts.
            if (versions.TryGetValue(record.Change, out var version) && version == record.Version)
                byChange[record.Change] = record.Fits;
        }
        return byChange;
    }

    /// <summary>Reads a placement's units; null if it has none.</summary>
    public byte[]? ReadUnits(int cell) => cellFiles.ReadUnits(cell);

    /// <summary>Waits until all that was added so far is on the disk, and says whether it got there in time.</summary>
    public bool AwaitDisk(TimeSpan patience) => disk.Await(patience);

    /// <summary>Waits up to ten seconds until all that was added so far is on the disk.</summary>
    /// <exception cref="IOException">It did not get there.</exception>
    public void RequireOnDisk()
    {
        if (!AwaitDisk(LongestDiskWait))
            throw new IOException($"{Files.Journal}: the disk has not taken the day's latest entries.");
    }

    /// <summary>
    /// Writes what is left, waiting up to ten seconds for that, and lets other processes have the day.
    /// </summary>
    public void Dispose()
    {
        using (claim)
        using (disk)
        {
            if (!AwaitDisk(LongestDiskWait))
                Failed?.Invoke($"{Files.Journal}: the day's latest entries could not be written, and are lost.");
        }
    }

    private static FileStream Claim(DayLayout files)
    {
        try
        {
            return new FileStream(files.Lock, FileMode.OpenOrCreate, FileAccess.Read, FileShare.None);
        }
        catch (IOException error) when (File.Exists(files.Lock))
        {
            throw new DeviceException($"{files.Folder}: another process is adding to this day.", error);
        }
    }

    private void AppendLine(DayEntry entry)
    {
        using var file = new FileStream(
            Files.Journal,
            FileMode.OpenOrCreate,
            FileAccess.ReadWrite,
            FileShare.ReadWrite,
            bufferSize: 0
        );

        // A crash or a failed write may have left half a line, which must not swallow this one.
        file.Position = Math.Max(0, file.Length - 1);
        var endsMidLine = file.Length > 0 && file.ReadByte() != '\n';
        if (endsMidLine)
            file.Write("\n"u8);

        file.Write(JournalLines.Encode(entry));
        file.Flush(flushToDisk: true);
    }

    /// <summary>A run that has been moved away or locked must not hold up the journal, so this is tried once.</summary>
    private void TryAnnotate(string run, Annotation annotation)
    {
        try
        {
            Annotations.Append(Path.Combine(Files.Folder, run), annotation);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Failed?.Invoke(
                $"The {annotation.Subject} '{annotation.Text}' could not be added to {run}: {error.Message}"
            );
        }
    }
}
