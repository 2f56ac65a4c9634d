using System.CommandLine;
using Rig.Recordings;

namespace Rig.Cli.Commands;

/// <summary><c>rig info</c>: summarises a run, a cell or a day.</summary>
internal sealed class InfoCommand(Terminal terminal)
{
    private readonly FolderChoice source = new();
    private readonly Option<bool> json = Options.Json();

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new InfoCommand(terminal).Declare();

    /// <summary>Prints the summary, as JSON or as a table. Commands that make a recording end with it too.</summary>
    public static void Print(Recording recording, bool json, Terminal terminal)
    {
        var summary = RecordingSummary.Of(recording);
        if (json)
            terminal.PrintJson(summary);
        else
            terminal.PrintTable(RowsOf(summary, recording.Files.Report));
    }

    private static IEnumerable<string[]> RowsOf(RecordingSummary summary, string reportPath)
    {
        yield return ["Run", $"{summary.What} on {summary.Rig}, seed {summary.Seed}. {summary.Outcome}"];
        if (summary.Specimen.Cell.Length > 0)
            yield return ["Cell", summary.Specimen.Cell];
        if (summary.Groups is { } groups)
            yield return ["Groups", GroupNames.Listed(groups)];
        yield return ["Recorded", DescribeSamples(summary)];
        yield return ["Stimulus", DescribeStimulus(summary)];
        yield return ["Frames", DescribeFrames(summary.Frames)];
        yield return ["Units", DescribeUnits(summary.Units)];

        if (summary.Centre is { } centre)
            yield return ["Centre", $"({centre.XUm:0.0}, {centre.YUm:0.0}) µm"];
        foreach (var alarm in summary.Alarms)
            yield return ["Alarm", alarm];
        if (summary.DamagedRecords > 0)
            yield return ["Damage", $"{summary.DamagedRecords} stretches of the log cannot be read; the rest can"];
        if (File.Exists(reportPath))
            yield return ["Report", reportPath];
    }

    private static string DescribeSamples(RecordingSummary summary)
    {
        var seconds = summary.Samples / summary.SampleRateHz;
        return $"{seconds:0.0} s on {summary.Channels} channels at {summary.SampleRateHz:0.##} Hz, "
            + $"{summary.LostSamples} samples lost";
    }

    private static string DescribeStimulus(RecordingSummary summary)
    {
        var text = $"{summary.StimulusSeconds:0.0} s in {summary.Epochs} epochs, drawn by {summary.Renderer}";
        return summary.Vsync ? text : $"{text} WITHOUT vsync";
    }

    private static string DescribeFrames(FrameCounts frames)
    {
        var text = $"{frames.Shown} shown, {frames.Verified} verified, {frames.Late} late, {frames.Skipped} skipped";
        var unverified = frames.Shown - frames.Verified;
        return unverified > 0 ? $"{text}; {unverified} have UNVERIFIED times" : text;
    }

    private static string DescribeUnits(IReadOnlyList<UnitSummary> units)
    {
        var spikes = units.Sum(unit => unit.Spikes);
        var unitsWithField = units.Count(unit => unit.Rf is not null);
        return $"{units.Count} with {spikes} spikes; {unitsWithField} have a receptive field";
    }

    private Command Declare()
    {
        var command = new Command("info", "Summarises a run, a cell or a day.") { source.Folder, source.Cell, json };
        command.SetAction(Execute);
        return command;
    }

    private int Execute(ParseResult line)
    {
        if (source.OpenDay(line) is { } part)
        {
            new DayInfo(part, terminal).Print(line.GetValue(json));
            return FolderChoice.Conclude(part, terminal);
        }

        Print(source.OpenRun(line), line.GetValue(json), terminal);
        return ExitStatus.Done;
    }
}
