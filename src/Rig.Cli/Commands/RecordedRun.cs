using Rig.Core;
using Rig.Core.Files;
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

    /// <summary>What is being recorded from.</summary>
    public Specimen Specimen { get; init; } = new();

    /// <summary>A script that leaves the rig unused for this long counts as hung.</summary>
    public TimeSpan HangLimit { get; init; } = Run.DefaultHangLimit;

    /// <summary>Makes the recording in a new folder. A run that is stopped or fails still leaves one.</summary>
    /// <returns>The command's exit status, and the recording.</returns>
    public (int Status, Recording Recording) Record(string folder)
    {
        OutputFile.RequireFreeFolder(folder);

        // A script may write files or ask questions, so it runs only once.
        var preview = what.Protocol is Script ? null : Preview.Of(what.Protocol, file.Outline, devices.Seed);
        foreach (var warning in preview?.Warnings ?? [])
            TellOnce(warning);

        terminal.HandlesInterrupt = true;
        var (end, error) = Execute(folder, preview);

        terminal.Progress("Writing the report");
        var recording = Recording.Open(folder);
        OutputFile.WriteText(recording.Files.Report, Report.Of(recording));
        return (StatusOf(end, error), recording);
    }

    private (RunEnded End, Exception? Error) Execute(string folder, Preview? preview)
    {
        var expectedSeconds = preview is { IsClosedLoop: false } ? preview.Seconds : (double?)null;
        using var rig = OpenRig.Open(file, devices, terminal.Tell, terminal.Interrupted);
        preview?.RequireOf(rig.Pipeline.Source, file.Path);
        DiskSpace.Require(folder, rig.Pipeline.Source.Layout, expectedSeconds);
        rig.Pipeline.Analysis.Amplifiers.AskOperator = terminal.Confirm;
        rig.Pipeline.Logged += TellIfNote;

        using var writer = rig.StartRecording(folder, what, devices.Seed, Specimen);
        using var run = new Run(rig.Pipeline, devices.Seed) { HangLimit = HangLimit };
        using var stopOnInterrupt = terminal.Interrupted.Register(run.Stop);
        var end = run.Execute(what.Protocol, writer, tick: () => ShowProgress(rig, run, expectedSeconds));

        // The devices are made safe first, since ending the recording may wait for the disk.
        rig.Dispose();
        rig.WriteTruth(folder);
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
