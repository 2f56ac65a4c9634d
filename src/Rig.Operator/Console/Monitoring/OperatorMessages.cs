using System.Collections.Concurrent;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>
/// What the console has to tell the operator: alarms, the day's journal, and a closed loop's choices.
/// </summary>
/// <remarks>
/// Most messages are log records, which come from threads that must never wait for the console's lock. They are put in
/// a queue that needs no lock, and <see cref="SortIncoming"/> later moves each to its list.
/// </remarks>
/// <param name="gate">The console's lock.</param>
internal sealed class OperatorMessages(Lock gate)
{
    private const int MostEntries = 100;

    private readonly ConcurrentQueue<LogRecord> incoming = new();
    private readonly List<JournalEntry> journal = [];
    private readonly List<Choice> choices = [];

    /// <summary>The alarms that have been taken from the queue, and the requests that protocols have made.</summary>
    public AlarmList Alarms { get; } = new(gate);

    /// <summary>Queues a log record if it is a note, an alarm or a choice. This never waits.</summary>
    public void Receive(LogRecord record)
    {
        if (record is Note or Choice)
            incoming.Enqueue(record);
    }

    /// <summary>Queues an alarm of the console's own, which goes into no recording. This never waits.</summary>
    public void RaiseAlarm(string text) => incoming.Enqueue(new Note(NoteKind.Alarm, text));

    /// <summary>Moves everything that has been queued into the alarms, the journal or the choices.</summary>
    public void SortIncoming()
    {
        lock (gate)
        {
            while (incoming.TryDequeue(out var record))
            {
                switch (record)
                {
                    case Choice choice:
                        AddAsNewest(choices, choice);
                        break;
                    case Note { Kind: NoteKind.Alarm } alarm:
                        Alarms.Add(alarm.Text);
                        break;
                    case Note note:
                        AddToJournal(note.Text);
                        break;
                }
            }
        }
    }

    /// <summary>Adds a line to the journal, dated now.</summary>
    /// <param name="text">A note, or how a run ended.</param>
    /// <param name="recording">The name of a recording whose report the line should link to.</param>
    public void AddToJournal(string text, string? recording = null) =>
        AddToJournal(new JournalEntry(DateTimeOffset.Now, text, recording));

    /// <summary>Adds a line to the journal that has a time of its own.</summary>
    public void AddToJournal(JournalEntry entry)
    {
        lock (gate)
            AddAsNewest(journal, entry);
    }

    /// <summary>Copies the latest lines of the journal, newest first.</summary>
    public List<JournalEntry> Journal()
    {
        lock (gate)
            return [.. journal];
    }

    /// <summary>Copies the latest choices of the present run, or of the last one, newest first.</summary>
    public List<Choice> Choices()
    {
        lock (gate)
            return [.. choices];
    }

    /// <summary>Forgets the last run's choices, as a new run or another cell begins.</summary>
    public void ClearChoices()
    {
        lock (gate)
        {
            SortIncoming();
            choices.Clear();
        }
    }

    private static void AddAsNewest<T>(List<T> newestFirst, T item)
    {
        newestFirst.Insert(0, item);
        if (newestFirst.Count > MostEntries)
            newestFirst.RemoveAt(MostEntries);
    }
}

/// <summary>A line of the console's journal.</summary>
/// <param name="Time">When it was added, by the computer's clock.</param>
/// <param name="Text">A note, a warning, or how a run ended.</param>
/// <param name="Recording">The name of the recording that it is about, or null.</param>
internal sealed record JournalEntry(DateTimeOffset Time, string Text, string? Recording);
