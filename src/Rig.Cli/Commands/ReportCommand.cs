using System.CommandLine;
using Rig.Core.Files;
using Rig.Operator.Reports;
using Rig.Recordings;

namespace Rig.Cli.Commands;

/// <summary><c>rig report</c>: writes a recording's report again, from the fits and figures that it holds.</summary>
internal sealed class ReportCommand(Terminal terminal)
{
    private readonly Argument<string> folder = Options.Recording();

    private readonly Option<string> output = Options.Out(
        "The page to write; by default report.html in the recording, or report-2.html if that is taken.",
        required: false
    );

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new ReportCommand(terminal).Declare();

    private Command Declare()
    {
        const string description = "Writes a recording's report as one self-contained page.";
        var command = new Command("report", description) { folder, output };
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        var recording = Recording.Open(line.GetRequiredValue(folder));
        var path = line.GetValue(output) ?? OutputFile.FirstFree(recording.Files.Report);
        OutputFile.RequireFree(path);

        OutputFile.WriteText(path, Report.Of(recording));
        terminal.Print(path);
    }
}
