using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Operator.Reports;
using Rig.Recordings;
using Rig.Recordings.Export;

namespace Rig.Cli.Commands;

internal static class ExportCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = Options.Recording();
        var nwb = new Option<string>("--nwb") { Description = "A new NWB 2 file." };
        var tables = new Option<string>("--tables")
        {
            Description = "A new folder for CSV and .npy tables of trials, spikes, frames, noise and fits.",
        };
        var command = new Command("export", "Writes a recording in formats that other programs read.")
        {
            folder,
            nwb,
            tables,
        };
        command.SetAction(line =>
        {
            var (file, into) = (line.GetValue(nwb), line.GetValue(tables));
            if (file is null && into is null)
                throw new InputException("export", "say what to write, with --nwb FILE or --tables FOLDER");
            var recording = Recording.Open(line.GetRequiredValue(folder));
            if (file is not null)
                OutputFile.RequireFree(file);
            if (into is not null)
            {
                TableFiles.Write(recording, into);
                FitFiles.WriteCsv(Path.Combine(into, "fits.csv"), recording.Fits);
                terminal.Print(into);
            }
            if (file is null)
                return;
            terminal.Progress("Writing NWB");
            NwbFile.Write(recording, file);
            terminal.Print(file);
        });
        return command;
    }
}
