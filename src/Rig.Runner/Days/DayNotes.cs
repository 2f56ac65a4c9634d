using System.Text.Json;
using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Experiments.Days;

/// <summary>Takes the operator's notes and annotations to the right run of a <see cref="LiveDay"/>.</summary>
/// <remarks>Safe from any thread. Use <see cref="LiveDay.AwaitDisk"/> to know that one has been written.</remarks>
public sealed class DayNotes
{
    private readonly LiveDay day;
    private readonly DayJournal journal;

    internal DayNotes(LiveDay day, DayJournal journal)
    {
        this.day = day;
        this.journal = journal;
    }

    /// <summary>
    /// Adds a note about the present cell to the day's journal, and to the run that is being recorded or else the
    /// cell's last. If the cell has had none, its first run gets the note. This never waits for the disk.
    /// </summary>
    /// <exception cref="InputException">The text is too long.</exception>
    public void Add(string text)
    {
        var note = Annotations.Make("note", text);
        lock (day.Gate)
        {
            var cell = day.Cells.Present;
            var run = day.Active?.Name ?? cell.Runs.LastOrDefault()?.Run;
            journal.Add(
                new DayEvent(cell.Number, DayEventKind.Note, text) { Time = note.Time.ToLocalTime(), Run = run }
            );
            if (run is not null)
                AddTo(run, note);
        }
    }

    /// <summary>
    /// Annotates any run in the day's folder. A changed label moves it to the cell that it then names.
    /// </summary>
    /// <param name="run">The name of the run's folder.</param>
    /// <param name="subject">As <see cref="Annotations.Make"/> takes it.</param>
    /// <param name="text">The label, the note's words, or <c>keep</c> or <c>reject</c>.</param>
    /// <exception cref="InputException">The subject or the text is not allowed.</exception>
    /// <exception cref="InvalidOperationException">It would change the cell that a run is under way on.</exception>
    public void Annotate(string run, string subject, string text)
    {
        var annotation = Annotations.Make(subject, text);
        lock (day.Gate)
        {
            var cell = journal.State.CellOf(run);
            var isLabel = cell?.Labels.BySubject().Any(label => label.Subject == subject) ?? false;
            if (isLabel)
                day.Cells.Relabel(run, cell!, subject, text);
            else
                AddTo(run, annotation);
        }
    }

    /// <summary>Reads today's latest notes from the journal's file, oldest first.</summary>
    /// <param name="count">How many are wanted.</param>
    public List<DayEvent> Latest(int count)
    {
        using var file = new StreamReader(InputFile.Open(journal.Files.Journal));
        var eventLines = file.ReadToEnd()
            .Split('\n')
            .Where(line => line.Contains("\"event\"", StringComparison.Ordinal));
        var notes = eventLines.Select(TryDecode).OfType<DayEvent>().Where(seen => seen.About == DayEventKind.Note);
        var today = notes.Where(note => note.Cell >= journal.State.FirstCellToday);

        // A write that failed may have been made twice.
        return [.. today.DistinctBy(note => note.Number).TakeLast(count)];
    }

    /// <summary>Gives a new run the notes that were waiting for it.</summary>
    internal void HandOver(IEnumerable<DayEvent> waiting, string run)
    {
        foreach (var note in waiting)
            AddTo(run, new Annotation("note", note.Text, note.Time.UtcDateTime));
    }

    /// <summary>Adds an annotation to a run's log, by whichever way is open. The caller holds the day's lock.</summary>
    internal void AddTo(string run, Annotation annotation)
    {
        if (day.Active is { } active && active.Name == run)
            active.Annotate(annotation);
        else
            journal.Annotate(run, annotation);
    }

    /// <summary>A crash may have left half a line.</summary>
    private static DayEntry? TryDecode(string line)
    {
        try
        {
            return JsonSerializer.Deserialize<DayEntry>(line, Json.Compact);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
