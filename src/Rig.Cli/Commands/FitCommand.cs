using System.CommandLine;
using Rig.Core.Files;
using Rig.Experiments.Analyses;
using Rig.Operator.Reports;
using Rig.Recordings;

namespace Rig.Cli.Commands;

internal static class FitCommand
{
    public static Command Create(Terminal terminal)
    {
        var (folder, json) = (Options.Recording(), Options.Json());
        var output = Options.Out(
            "A new folder for fits.json, fits.csv and the figures; by default refit in the recording.",
            required: false
        );
        var phy = new Option<string>("--phy")
        {
            Description = "A Phy or Kilosort folder whose spikes replace those sorted online.",
        };
        var command = new Command("fit", "Fits a recording again, or a lab's own files.") { folder, phy, output, json };
        command.SetAction(line =>
        {
            var recording = Recording.Open(line.GetRequiredValue(folder));
            var target = line.GetValue(output) ?? OutputFile.FirstFree(Path.Combine(recording.Files.Folder, "refit"));
            OutputFile.RequireFreeFolder(target);
            var refitted = Reanalysis.Of(
                recording,
                line.GetValue(phy) is { } sorted ? PhyFolder.Read(sorted, recording) : null,
                terminal.Progress,
                terminal.Interrupted
            );
            FitFiles.Write(target, [.. refitted.Fits], refitted.Figures);
            OutputFile.WriteText(Path.Combine(target, "report.html"), Report.Of(refitted));
            if (line.GetValue(json))
                terminal.PrintJson(new { Fits = refitted.Fits.Select(FitFiles.ForJson) });
            else
                terminal.Print($"{refitted.Fits.Count()} fits, with their figures and a report, are in {target}");
        });
        command.Add(FitGratingsCommand.Create(terminal));
        command.Add(FitStepsCommand.Create(terminal));
        command.Add(FitImagesCommand.Create(terminal));
        command.Add(FitFlickerCommand.Create(terminal));
        return command;
    }
}
