using System.CommandLine;
using Rig.Core.Files;
using Rig.Operator.Reports;
using Rig.Recordings;

namespace Rig.Cli.Commands;

internal static class ReportCommand
{
    public static Command Create(Terminal terminal)
    {
        var (folder, output) = (
            Options.Recording(),
            Options.Out(
                "The page to write; by default report.html in the recording, or report-2.html if that is taken.",
                required: false
            )
        );
        var command = new Command("report", "Writes a recording's report as one self-contained page.")
        {
            folder,
            output,
        };
        command.SetAction(line =>
        {
            var recording = Recording.Open(line.GetRequiredValue(folder));
            var path = line.GetValue(output) ?? OutputFile.FirstFree(recording.Files.Report);
            OutputFile.RequireFree(path);
            OutputFile.WriteText(path, Report.Of(recording));
            terminal.Print(path);
        });
        return command;
    }
}
