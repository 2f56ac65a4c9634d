using System.CommandLine;
using Rig.Core.Files;
using Rig.Operator.Reports;
using Rig.Recordings.Days;
using Rig.Recordings.Results;

namespace Rig.Cli.Commands;

/// <summary><c>rig report</c>: writes the report of a run, a cell or a day, from its stored fits and figures.</summary>
internal sealed class ReportCommand(Terminal terminal)
{
    /// <summary>A run that is still going will write report.html itself, so that name is left free.</summary>
    private const string StandInReportName = "report-2.html";

    private readonly FolderChoice source = new();

    private readonly Option<string> output = Options.Out(
        "The page to write; by default report.html in the run or day, or report-2.html if that is taken.",
        required: false
    );

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new ReportCommand(terminal).Declare();

    private Command Declare()
    {
        const string description = "Writes the report of a run, a cell or a day as one self-contained page.";
        var command = new Command("report", description) { source.Folder, source.Cell, output };
        command.SetAction(Execute);
        return command;
    }

    private int Execute(ParseResult line)
    {
        if (source.OpenDay(line) is { } part)
            return ReportDay(part, line.GetValue(output));

        var recording = source.OpenRun(line);
        var path = line.GetValue(output) ?? OutputFile.FirstFree(recording.Files.Report);
        OutputFile.RequireFree(path);

        OutputFile.WriteText(path, Report.Of(recording));
        terminal.Print(path);
        return ExitStatus.Done;
    }

    private int ReportDay(DayPart part, string? chosenPath)
    {
        var path = chosenPath ?? FolderChoice.FreePathIn(part, "report", ".html");
        OutputFile.RequireFree(path);

        // With --out nothing is written into the day, which may be an archive.
        if (chosenPath is null)
        {
            var reported = FolderChoice.ForEachRun(part, "has no report", ReportIfMissing, terminal.Interrupted);
            part = part with { Problems = reported.Problems };
        }

        var pageFolder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        var report = new DayReport(part) { LinkTo = run => ReportLinks.ToRun(run, pageFolder) };
        OutputFile.WriteText(path, report.Build());
        terminal.Print(path);
        return FolderChoice.Conclude(part, terminal);
    }

    /// <summary>A run that was cut off has no report for the day's to link to.</summary>
    private DayRun ReportIfMissing(DayRun run)
    {
        if (ReportLinks.ToRun(run, run.Folder) is not null)
            return run;

        terminal.Progress($"Writing the report of {run.Name}");
        OutputFile.WriteText(Path.Combine(run.Folder, StandInReportName), Report.Of(run.Open()));
        return run;
    }
}
