using System.CommandLine;
using Rig.Recordings;

namespace Rig.Cli.Commands;

internal static class InfoCommand
{
    public static Command Create(Terminal terminal)
    {
        var (folder, json) = (Options.Recording(), Options.Json());
        var command = new Command("info", "Summarises a recording.") { folder, json };
        command.SetAction(line => Print(Recording.Open(line.GetRequiredValue(folder)), line.GetValue(json), terminal));
        return command;
    }

    public static void Print(Recording recording, bool json, Terminal terminal)
    {
        var summary = RecordingSummary.Of(recording);
        if (json)
        {
            terminal.PrintJson(summary);
            return;
        }
        var frames = summary.Frames;
        var unverified =
            frames.Verified < frames.Shown ? $"; {frames.Shown - frames.Verified} have UNVERIFIED times" : "";
        string[]?[] rows =
        [
            ["Run", $"{summary.What} on {summary.Rig}, seed {summary.Seed}. {summary.Outcome}"],
            [
                "Recorded",
                $"{summary.Samples / summary.SampleRateHz:0.0} s on {summary.Channels} channels at {summary.SampleRateHz:0.##} Hz, {summary.LostSamples} samples lost",
            ],
            [
                "Stimulus",
                $"{summary.StimulusSeconds:0.0} s in {summary.Epochs} epochs, drawn by {summary.Renderer}{(summary.Vsync ? "" : " WITHOUT vsync")}",
            ],
            [
                "Frames",
                $"{frames.Shown} shown, {frames.Verified} verified, {frames.Late} late, {frames.Skipped} skipped{unverified}",
            ],
            [
                "Units",
                $"{summary.Units.Count} with {summary.Units.Sum(unit => unit.Spikes)} spikes; {summary.Units.Count(unit => unit.Rf is not null)} have a receptive field",
            ],
            summary.Centre is { } centre ? ["Centre", $"({centre.XUm:0.0}, {centre.YUm:0.0}) µm"] : null,
            .. summary.Alarms.Select(alarm => new[] { "Alarm", alarm }),
            summary.DamagedRecords > 0
                ? ["Damage", $"{summary.DamagedRecords} stretches of the log cannot be read; the rest can"]
                : null,
            File.Exists(recording.Files.Report) ? ["Report", recording.Files.Report] : null,
        ];
        terminal.PrintTable(rows.OfType<string[]>());
    }
}
