using Rig.Core;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

internal sealed partial class Desk
{
    private const int EntriesShown = 100;

    private readonly Dictionary<string, string> labels = Annotations.Labels.ToDictionary(subject => subject, _ => "");
    private readonly List<Entry> journal = [];
    private readonly List<Annotation> homelessNotes = [];
    private (string Folder, RecordingWriter? Open)? records;

    private Specimen Specimen => new(labels["animal"], labels["species"], labels["preparation"], labels["cell"]);

    /// <summary>Holds for recordings from now on, and corrects the one being made.</summary>
    public void Label(string subject, string text)
    {
        if (!labels.ContainsKey(subject))
            throw new InputException("subject", $"A label is one of {string.Join(", ", labels.Keys)}.");
        var annotation = Annotations.Make(subject, text);
        lock (gate)
        {
            labels[subject] = text;
            // A group changes from the next epoch on; other labels are true of the whole recording.
            if (records?.Open is not null)
                Keep(
                    subject == "group"
                        ? annotation with
                        {
                            Subject = $"group from {pipeline.Analysis.NextEpoch}",
                        }
                        : annotation
                );
        }
    }

    /// <summary>Goes into the recording being made, or else the last one; before the first, it waits for that.</summary>
    public void AddNote(string text)
    {
        var note = Annotations.Make("note", text);
        lock (gate)
        {
            if (records is null)
                homelessNotes.Add(note);
            else
                Keep(note);
            Tell(text);
        }
    }

    public void Annotate(string recording, string subject, string text)
    {
        var (folder, annotation) = (lab.RecordingFolder(recording), Annotations.Make(subject, text));
        lock (gate)
        {
            if (folder == records?.Folder)
                Keep(annotation);
            else
                Annotations.Append(folder, annotation);
        }
    }

    private void Keep(Annotation annotation)
    {
        if (records is not (_, { } open))
        {
            Annotations.Append(records!.Value.Folder, annotation);
            return;
        }
        open.Append(annotation with { Sample = pipeline.Analysis.Sample });
        // Only briefly, since Stop needs the lock that is held here.
        open.AwaitLog(TimeSpan.FromMilliseconds(200));
    }

    private void OpenRecords(Job job, RecordingWriter? writer)
    {
        if (writer is null)
            return;
        records = (job.Folder!, writer);
        homelessNotes.ForEach(Keep);
        homelessNotes.Clear();
        if (labels["group"].Length > 0)
            Keep(Annotations.Make("group", labels["group"]));
    }

    private void CloseRecords(Job job, RunEnded end)
    {
        if (end.Outcome == RunOutcome.Failed && pipeline.Failure is null)
            Raise($"{job.Order.Name} failed. {end.Reason}");
        Tell(
            $"{job.Order.Name}: {end.Outcome.ToString().ToLowerInvariant()}{(job.Folder is null ? ", not saved" : " and saved")}.",
            Path.GetFileName(job.Folder)
        );
        if (records is not (var folder, { } writer))
            return;
        records = (folder, null);
        writer.Dispose();
    }

    private void Tell(string text, string? recording = null)
    {
        journal.Insert(0, new Entry(DateTimeOffset.Now, text, recording));
        journal.RemoveRange(Math.Min(journal.Count, EntriesShown), Math.Max(0, journal.Count - EntriesShown));
    }

    private sealed record Entry(DateTimeOffset Time, string Text, string? Recording);
}
