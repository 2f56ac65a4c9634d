using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Experiments.Days;

/// <summary>Journals what an open rig logs about itself: its amplifiers' states, and its alarms.</summary>
/// <remarks>The analysis thread logs some of these, so this takes no lock but the journal's own.</remarks>
/// <param name="journal">The day's journal.</param>
/// <param name="recordedRun">Gives the name of the run that is being recorded, if any.</param>
internal sealed class RigWatch(DayJournal journal, Func<string?> recordedRun)
{
    /// <summary>A loose cable can raise many alarms a second, of which the timeline needs only some.</summary>
    private const int MostAlarmsInAMinute = 10;
    private const long MinuteMs = 60_000;

    private readonly Queue<long> alarmTimesMs = new();

    /// <summary>Takes any record.</summary>
    public void Receive(LogRecord record)
    {
        if (record is AmplifierState amplifier)
            KeepIfChanged(amplifier);

        // A recording holds its own alarms.
        if (record is Note { Kind: NoteKind.Alarm } alarm && recordedRun() is null && IsRoomForAlarm())
            journal.Add(new DayEvent(journal.State.Cell!.Number, DayEventKind.Fault, alarm.Text));
    }

    private void KeepIfChanged(AmplifierState amplifier)
    {
        var kept = journal.State.Amplifiers.GetValueOrDefault(amplifier.Name);
        if (kept is null || kept.Mode != amplifier.Mode || kept.Holding != amplifier.Holding)
            journal.Add(new AmplifierChanged(amplifier.Name, amplifier.Mode, amplifier.Holding));
    }

    private bool IsRoomForAlarm()
    {
        lock (alarmTimesMs)
        {
            var nowMs = Environment.TickCount64;
            while (alarmTimesMs.TryPeek(out var oldestMs) && nowMs - oldestMs > MinuteMs)
                alarmTimesMs.Dequeue();

            if (alarmTimesMs.Count >= MostAlarmsInAMinute)
                return false;
            alarmTimesMs.Enqueue(nowMs);
            return true;
        }
    }
}
