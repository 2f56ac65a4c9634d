using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Days;
using Rig.Experiments.Running;
using Rig.Experiments.Scripts;
using Rig.Hosting;
using Rig.Operator.Reports;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Cli.Commands;

/// <summary>One run from the command line: it previews, opens the rig, records, and writes the report.</summary>
internal sealed class RecordedRun(RigFile file, Procedure what, DeviceOptions devices, Terminal terminal)
{
    private readonly HashSet<string> warningsTold = [];

    /// <summary>What is being recorded from, if the run belongs to no day.</summary>
    public Specimen Specimen { get; init; } = new();

    /// <summary>The day and the cell that the run continues; null if it stands alone.</summary>
    public DayChoice? Day { get; init; }

    /// <summary>The group of its trials; null to stay in the cell's.</summary>
    public string? Group { get; init; }

    /// <summary>A note with which the recording, and so its report, begins; null for none.</summary>
    public string? Remark { get; init; }

    /// <summary>A script that leaves the rig unused for this long counts as hung.</summary>
    public TimeSpan HangLimit { get; init; } = Run.DefaultHangLimit;

    /// <summary>Makes the recording in a new folder. A run that is stopped or fails still leaves one.</summary>
    /// <returns>The command's exit status, and the recording.</returns>
    public (int Status, Recording Recording) Record(string folder)
    {
        OutputFile.RequireFreeFolder(folder);

        using var day = Day?.Open(file.Description.Name, terminal);

        // A day's cell has a centre, fits and amplifier modes of its own, so its preview waits until the rig has them.
        var preview = day is null ? PreviewBy(() => Preview.Of(what.Protocol, file.Outline, devices.Seed)) : null;

        terminal.HandlesInterrupt = true;
        var (end, error) = Execute(folder, preview, day);

        terminal.Progress("Writing the report");
        var recording = Recording.Open(folder);
        OutputFile.WriteText(recording.Files.Report, Report.Of(recording));
        return (StatusOf(end, error), recording);
    }

    private Preview? PreviewBy(Func<Preview> rehearse)
    {
        // A script may write files or ask questions, so it runs only once.
        if (what.Protocol is Script)
            return null;

        var preview = rehearse();
        foreach (var warning in preview.Warnings)
            TellOnce(warning);
        return preview;
    }

    private OpenRig OpenFor(LiveDay? day)
    {
        if (day is null)
            return OpenRig.Open(file, devices, terminal.Tell, terminal.Interrupted);
        return OpenRig.Open(file.AsLeftBy(day), devices.AsLeftBy(day), terminal.Tell, terminal.Interrupted);
    }

    private (RunEnded End, Exception? Error) Execute(string folder, Preview? preview, LiveDay? day)
    {
        using var rig = OpenFor(day);
        rig.Pipeline.Analysis.Amplifiers.AskOperator = terminal.Confirm;
        rig.Pipeline.Logged += TellIfNote;
        if (day is not null)
        {
            day.Attach(rig.Pipeline);
            preview = PreviewBy(() => Preview.Of(what.Protocol, rig.Pipeline, day.Experiment, visit: _ => true));
        }

        var expectedSeconds = preview is { IsClosedLoop: false } ? preview.Seconds : (double?)null;
        preview?.RequireOf(rig.Pipeline.Source, file.Path);
        DiskSpace.Require(folder, rig.Pipeline.Source.Layout, expectedSeconds);

        using var run = new Run(rig.Pipeline, devices.Seed) { HangLimit = HangLimit };
        if (Group is not null)
        {
            Action<string> startGroup = day is null ? run.Experiment.StartGroup : day.Cells.StartGroup;
            startGroup(Group);
        }
        using var stopOnInterrupt = terminal.Interrupted.Register(run.Stop);

        RunEnded end;
        using (var writer = rig.StartRecording(folder, what, devices.Seed, day?.Cells.Present.Labels ?? Specimen))
        {
            if (Remark is not null)
                writer.Append(new Note(NoteKind.Note, Remark));
            day?.Begin(run, what.Protocol.Name, writer);
            end = run.Execute(what.Protocol, writer, tick: () => ShowProgress(rig, run, expectedSeconds));

            // The devices are made safe first, since ending the recording may wait for the disk.
            rig.Dispose();
            rig.WriteTruth(folder);
        }
        day?.End(end);
        return (end, run.Error);
    }

    private void ShowProgress(OpenRig rig, Run run, double? expectedSeconds)
    {
        var shownSeconds = rig.Pipeline.Analysis.EpochRefreshes / rig.Pipeline.Screen.RefreshHz;
        var outOf = expectedSeconds is null ? "" : $" of {expectedSeconds:0}";
        terminal.Progress($"{run.Experiment.StepName}: {shownSeconds:0}{outOf} s of stimulus  {run.Experiment.Status}");
    }

    private void TellIfNote(LogRecord record)
    {
        if (record is not Note note)
            return;
        if (note.Kind == NoteKind.Warning)
            TellOnce(note.Text);
        else
            terminal.Tell($"{(note.Kind == NoteKind.Alarm ? "ALARM" : "Note")}: {note.Text}");
    }

    /// <summary>The run gives each warning of its preview again.</summary>
    private void TellOnce(string warning)
    {
        var isNew = warningsTold.Add(warning);
        if (isNew)
            terminal.Tell($"Note: {warning}");
    }

    private int StatusOf(RunEnded end, Exception? error)
    {
        if (end.Outcome == RunOutcome.Finished)
            return ExitStatus.Done;
        if (end.Outcome == RunOutcome.Stopped)
            return terminal.Fail(ExitStatus.Failed, "Stopped. The recording holds everything up to then.");
        return terminal.Fail(error is InputException ? ExitStatus.BadInput : ExitStatus.Failed, end.Reason);
    }
}
