using System.CommandLine;
using Rig.Cli.Wiring;
using Rig.Core.Files;

namespace Rig.Cli.Commands;

internal static class InitCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new Argument<string>("folder")
        {
            Description = "The lab's folder; by default the current one.",
            DefaultValueFactory = _ => ".",
        };
        var command = new Command(
            "init",
            "Starts a lab's own folder with copies of Rig's rigs, calibrations and stimuli. It overwrites nothing."
        )
        {
            folder,
        };
        command.SetAction(line =>
        {
            var lab = line.GetRequiredValue(folder);
            var copies = (
                from collection in new[] { Shipped.Rigs, "calibration", Shipped.Stimuli }
                from file in Directory.EnumerateFiles(Shipped.Folder(collection), "*", SearchOption.AllDirectories)
                select (From: file, To: Path.Combine(lab, Path.GetRelativePath(AppContext.BaseDirectory, file)))
            ).ToLookup(copy => Path.Exists(copy.To));
            foreach (var (from, to) in copies[false])
                OutputFile.WriteBytes(to, File.ReadAllBytes(from));
            terminal.Print(
                $"Copied {copies[false].Count()} files to {Path.GetFullPath(lab)}, and left {copies[true].Count()} that were there."
            );
            terminal.Tell("In that folder, try: rig serve --rig virtual-patch");
        });
        return command;
    }
}
