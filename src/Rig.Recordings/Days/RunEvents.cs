using Rig.Recordings.Log;

namespace Rig.Recordings.Days;

/// <summary>Finds what a recording has for its day's timeline.</summary>
public static class RunEvents
{
    /// <summary>The <see cref="FitRecord.Model"/> of a seal test.</summary>
    public const string SealTestModel = "seal-test";

    /// <summary>The day fills in the cell, once it knows which one has the run.</summary>
    private const int NoCell = 0;

    /// <summary>The words for a run that failed.</summary>
    public static string FailureText(string what, RunEnded end) => $"{what} failed. {end.Reason}";

    /// <summary>A recording's notes, alarms and seal tests, and its end if that was not as planned.</summary>
    internal static List<DayEvent> Of(Recording recording, string run)
    {
        var events = new List<DayEvent>();
        void Add(DateTimeOffset time, DayEventKind kind, string text) =>
            events.Add(new DayEvent(NoCell, kind, text) { Time = time, Run = run });

        var started = recording.Metadata.Started;
        DateTimeOffset TimeAt(long sample) => TimeOf(recording, sample);

        foreach (var note in recording.Annotations.Notes)
            Add(new DateTimeOffset(note.Time).ToOffset(started.Offset), DayEventKind.Note, note.Text);

        foreach (var note in recording.All<Note>().Where(note => note.Kind != NoteKind.Warning))
            Add(TimeAt(note.Sample), note.Kind == NoteKind.Alarm ? DayEventKind.Fault : DayEventKind.Note, note.Text);

        foreach (var fit in recording.Fits.Where(fit => fit.Model == SealTestModel))
            Add(TimeAt(fit.Sample), DayEventKind.SealTest, fit.Reason);

        var what = recording.Metadata.What;
        var endTime = TimeAt(recording.FirstSample + recording.SampleCount);
        if (recording.Damage.Any(damage => !damage.AtEnd))
            Add(endTime, DayEventKind.Fault, $"A part of the log of {what} is damaged. The rest has been read.");
        if (recording.End is null)
            Add(endTime, DayEventKind.Fault, $"{what} was cut off, or is still being written.");
        else if (recording.End.Outcome == RunOutcome.Failed)
            Add(endTime, DayEventKind.Fault, FailureText(what, recording.End));
        return events;
    }

    /// <summary>The first epoch of a recording, and each at which the group changed.</summary>
    internal static List<DayEvent> GroupStartsOf(Recording recording, string run)
    {
        var starts = new List<DayEvent>();
        foreach (var epoch in recording.All<EpochQueued>())
        {
            var group = recording.Annotations.GroupOf(epoch.Epoch);
            if (starts.Count > 0 && starts[^1].Text == group)
                continue;
            var time = TimeOf(recording, epoch.Sample);
            starts.Add(new DayEvent(NoCell, DayEventKind.Group, group) { Time = time, Run = run });
        }
        return starts;
    }

    private static DateTimeOffset TimeOf(Recording recording, long sample) =>
        recording.Metadata.Started.AddSeconds(Math.Max(0, recording.SecondsAt(sample)));
}
