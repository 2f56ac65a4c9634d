using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Days;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>Tells the operator, on the page and on the terminal, what a console has taken up from its day.</summary>
/// <param name="day">A day that was resumed, with its rig attached.</param>
/// <param name="rig">That rig.</param>
/// <param name="messages">The page's journal.</param>
/// <param name="tell">The terminal.</param>
internal sealed class Resumption(LiveDay day, RigConnection rig, OperatorMessages messages, Action<string> tell)
{
    private const int NotesShown = 10;

    /// <summary>The log of a long run on a large array takes longer than this to read, and is not waited for.</summary>
    private static readonly TimeSpan LongestCheck = TimeSpan.FromSeconds(1);

    /// <summary>Gives the day's latest notes, what is known of the cell, the rig's state and the queue.</summary>
    public void Announce()
    {
        foreach (var note in day.Notes.Latest(NotesShown))
        {
            messages.AddToJournal(new JournalEntry(note.Time, note.Text, Recording: null));
            tell($"Note at {note.Time:HH:mm}: {note.Text}");
        }

        var cell = day.Cells.Present;
        var group = cell.Group.Length > 0 ? $" in group '{cell.Group}'" : "";
        Say($"Resumed the day on {PresentCell.NameOf(cell)}{group}: {CellText(cell)}. {RigText()}{QueueText()}");

        if (LastRun() is { } run)
            Task.WaitAny([OwnThread.Run(() => SayIfCutOff(run))], LongestCheck);
    }

    private static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    private static string AmplifierText(AmplifierState amplifier)
    {
        var name = $"Amplifier '{amplifier.Name}'";
        if (amplifier.Mode is not { } mode)
            return $"{name} was being switched, so its command is at 0 V until a mode is set.";
        return $"{name} is in {Parameter.Format(mode)} mode, holding {amplifier.Holding:0.##} {mode.CommandUnits()}.";
    }

    private string CellText(CellState cell)
    {
        var experiment = day.Experiment;
        List<string> parts = [Count(cell.Runs.Count, "run"), $"centre {experiment.Centre}"];
        var analysis = rig.Pipeline.Analysis;
        if (analysis.Amplifiers.States.Count == 0)
            parts.Add(Count(analysis.Units.Count, "unit"));
        if (experiment.Target is { } target && analysis.Amplifiers.States.Count != 1)
            parts.Add($"target unit {target}");
        parts.Add(Count(experiment.Fields.Count, "receptive field"));
        return string.Join(", ", parts);
    }

    private string RigText()
    {
        var experiment = day.Experiment;
        var filters = experiment.Filters.Count > 0 ? $", through {string.Join(", ", experiment.Filters)}" : "";
        var light = $"The background is {experiment.Background:0.####}{filters}.";
        return string.Join(" ", rig.Pipeline.Analysis.Amplifiers.States.Select(AmplifierText).Prepend(light));
    }

    private string QueueText()
    {
        var count = day.State.Queue.Count;
        return count == 0 ? "" : $" The queue has {Count(count, "run")}, and waits until you start it.";
    }

    private string? LastRun()
    {
        var today = day.State.Cells.Values.Where(cell => cell.Number >= day.State.FirstCellToday);
        return today.SelectMany(cell => cell.Runs).MaxBy(run => run.Number)?.Run;
    }

    private void SayIfCutOff(string run)
    {
        var folder = Path.Combine(day.Folder, run);
        try
        {
            if (Recording.Open(folder).End is null)
                Say($"The last run was cut off. It opens as it is, and `rig recover \"{folder}\"` ends it.", run);
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            Say($"The last run cannot be read. {error.Message}");
        }
    }

    private void Say(string text, string? recording = null)
    {
        messages.AddToJournal(text, recording);
        tell(text);
    }
}
