using Rig.Core.Files;
using Rig.Experiments.Days;
using Rig.Recordings.Days;

namespace Rig.Operator.Console;

/// <summary>The brief waits of commands for the day's disk. Call them while holding no lock.</summary>
/// <param name="day">Writes the journal, on a thread of its own.</param>
/// <param name="state">Gives the recording that is being made.</param>
/// <param name="messages">Is told when a command has not reached the disk.</param>
internal sealed class DayDisk(LiveDay day, RunState state, OperatorMessages messages)
{
    private static readonly TimeSpan BriefWait = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    private volatile bool isBehind;

    /// <summary>
    /// Gives the disk a moment to take a command that has been carried out, so that a crash after the answer does not
    /// lose it. If the disk does not, the journal says so.
    /// </summary>
    public void AwaitBriefly()
    {
        var isWritten = day.AwaitDisk(BriefWait);
        if (isWritten)
            AwaitRecording();
        else if (!isBehind)
            messages.AddToJournal("The disk is behind. Rig holds the latest notes and changes until it takes them.");
        isBehind = !isWritten;
    }

    /// <summary>Refuses a command that will read the day's files, before it can hold up any other.</summary>
    /// <exception cref="IOException">The disk is stalled, or has failed.</exception>
    public void RequireAnswer()
    {
        // A disk with nothing to write may be stalled too, which only using it can show.
        var journal = new DayLayout(day.Folder).Journal;
        var probe = OwnThread.Run(() => InputFile.Open(journal).Dispose());
        var hasAnswered = Task.WaitAny([probe], LongestWait) >= 0 && day.AwaitDisk(LongestWait);
        if (!hasAnswered)
            throw new IOException($"The disk of {day.Folder} does not answer, so nothing was changed.");
    }

    private void AwaitRecording()
    {
        try
        {
            state.Active?.Writer?.AwaitLog(BriefWait);
        }
        catch (IOException)
        {
            // The run raises the alarm for this, and the day adds what the recording missed once it is closed.
        }
    }
}
