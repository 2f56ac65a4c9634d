using System.CommandLine;
using Rig.Cli.Wiring;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Running;
using Rig.Experiments.Scripts;
using Rig.Operator.Reports;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Cli.Commands;

internal static class RunCommand
{
    public static Command Create(Terminal terminal)
    {
        var (what, rig, output) = (Options.What(), Options.Rig(), Options.Out("A new folder for the recording."));
        var (seed, set, renderer, json) = (Options.Seed(), Options.Set(), Options.Renderer(), Options.Json());
        var realTime = new Option<bool>("--realtime") { Description = "Runs a virtual rig on the wall clock." };
        var noVsync = Options.AllowNoVsync();
        var hangLimit = new Option<double>("--hang-limit-s")
        {
            Description = "A script that leaves the rig unused for this long counts as hung.",
            DefaultValueFactory = _ => Run.DefaultHangLimit.TotalSeconds,
        };
        Option<string> Label(string name) =>
            new($"--{name}") { Description = $"The {name}, as stored with the recording." };
        var (animal, species, preparation, cell) = (
            Label("animal"),
            Label("species"),
            Label("preparation"),
            Label("cell")
        );
        var command = new Command("run", "Runs a plan, script or protocol, and records it.")
        {
            what,
            rig,
            output,
            seed,
            set,
            realTime,
            renderer,
            noVsync,
            hangLimit,
            animal,
            species,
            preparation,
            cell,
            json,
        };
        command.SetAction(line =>
        {
            if (line.GetValue(hangLimit) is not (>= 0.1 and <= 86_400))
                throw new InputException(hangLimit.Name, "it must be from 0.1 to 86400 s");
            var devices = new DeviceOptions(
                line.GetValue(seed) ?? Random.Shared.Next(),
                line.GetValue(realTime),
                line.GetValue(renderer),
                AllowNoVsync: line.GetValue(noVsync)
            );
            var specimen = new Specimen(
                line.GetValue(animal) ?? "",
                line.GetValue(species) ?? "",
                line.GetValue(preparation) ?? "",
                line.GetValue(cell) ?? ""
            );
            var (status, recording) = Record(
                RigFile.Load(line.GetRequiredValue(rig)),
                Procedure.Load(line.GetRequiredValue(what), line.GetValue(set) ?? []),
                line.GetRequiredValue(output),
                devices,
                specimen,
                terminal,
                line.GetValue(hangLimit).Seconds()
            );
            InfoCommand.Print(recording, line.GetValue(json), terminal);
            return status;
        });
        return command;
    }

    /// <summary>Checks, runs, records and reports. Returns the exit status and the recording.</summary>
    public static (int Status, Recording Recording) Record(
        RigFile file,
        Procedure what,
        string folder,
        DeviceOptions devices,
        Specimen specimen,
        Terminal terminal,
        TimeSpan? hangLimit = null
    )
    {
        OutputFile.RequireFreeFolder(folder);
        var told = new HashSet<string>();
        // A script may write files or ask questions, so it runs only once.
        var script = what.Protocol as Script;
        var preview = script is null
            ? Preview.Of(
                what.Protocol,
                file.Screen,
                devices.Seed,
                light: file.Light,
                amplifiers: file.Description.Amplifier
            )
            : null;
        foreach (var warning in preview?.Warnings.Where(told.Add) ?? [])
            terminal.Tell($"Note: {warning}");

        terminal.HandlesInterrupt = true;
        RunEnded end;
        Exception? error;
        using (var rig = OpenRig.Open(file, devices, terminal))
        {
            preview?.RequireOf(rig.Pipeline.Source, file.Path);
            DiskSpace.Require(
                folder,
                rig.Pipeline.Source.Layout,
                preview is { IsClosedLoop: false } ? preview.Seconds : null
            );
            rig.Pipeline.Analysis.Amplifiers.AskOperator = terminal.Confirm;
            rig.Pipeline.Logged += record =>
            {
                if (record is Note note && (note.Kind != NoteKind.Warning || told.Add(note.Text)))
                    terminal.Tell($"{(note.Kind == NoteKind.Alarm ? "ALARM" : "Note")}: {note.Text}");
            };
            using var writer = rig.StartRecording(folder, what, devices.Seed, specimen);

            using var run = new Run(rig.Pipeline, devices.Seed) { HangLimit = hangLimit ?? Run.DefaultHangLimit };
            using var interrupt = terminal.Interrupted.Register(run.Stop);
            var expected = preview is { IsClosedLoop: false } ? $" of {preview.Seconds:0}" : "";
            end = run.Execute(what.Protocol, writer, () =>
                terminal.Progress(
                    $"{run.Experiment.StepName}: {rig.Pipeline.Analysis.EpochRefreshes / rig.Pipeline.Screen.RefreshHz:0}{expected} "
                        + $"s of stimulus  {run.Experiment.Status}"
                )
            );
            error = run.Error;
            rig.Dispose();
            rig.WriteTruth(folder);
        }

        terminal.Progress("Writing the report");
        var recording = Recording.Open(folder);
        OutputFile.WriteText(recording.Files.Report, Report.Of(recording));
        return (
            end.Outcome switch
            {
                RunOutcome.Finished => Program.Done,
                RunOutcome.Stopped => terminal.Fail(
                    Program.Failed,
                    "Stopped. The recording holds everything up to then."
                ),
                _ => terminal.Fail(error is InputException ? Program.BadInput : Program.Failed, end.Reason),
            },
            recording
        );
    }
}
