using System.CommandLine;
using Rig.Core;
using Rig.Experiments.Analyses;

namespace Rig.Cli.Commands;

/// <summary><c>rig fit steps</c>: finds the ON–OFF index from a lab's own spike times under steps of light.</summary>
internal sealed class FitStepsCommand(Terminal terminal)
{
    private const string On = "on";
    private const string Off = "off";
    private const string Grey = "grey";
    private const double MsPerSecond = 1000;

    private readonly SpikeTimeOptions files = new("When the light changes, in seconds.");

    private readonly Option<string> sequence = new("--sequence")
    {
        Description = "What the onsets of one round start.",
        DefaultValueFactory = _ => "grey,on,grey,off",
    };

    private readonly Option<double> fromMs = new("--from-ms")
    {
        Description = "Start of the counting window, from a step's onset.",
    };

    private readonly Option<double?> toMs = new("--to-ms")
    {
        Description = "Its end; by default the median length of the steps.",
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new FitStepsCommand(terminal).Declare();

    private Command Declare()
    {
        var command = new Command("steps", "The ON–OFF index from steps of light.") { sequence, fromMs, toMs };
        files.AddTo(command);
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        var round = ReadSequence(line);
        var (cells, onsetSeconds) = files.Read(line, onsetsPerRound: round.Length);
        var steps = FindSteps(line, round, onsetSeconds);

        var findings = StepAnalysis.Classify(
            units: [.. Enumerable.Range(0, cells.Length)],
            responses: (cell, isStepUp) => steps.CountInSlices(cells[cell], isStepUp),
            responseUnit: "spikes",
            terminal.Interrupted
        );
        foreach (var (cell, spikes) in cells.Index())
            findings.Show(cell, () => steps.PsthFigure(spikes));
        files.WriteResults(line, findings, terminal);
    }

    /// <summary>The light level that each onset of a round starts: on, off or grey.</summary>
    private string[] ReadSequence(ParseResult line)
    {
        var round = line.GetRequiredValue(sequence).Split(',', StringSplitOptions.TrimEntries);
        var areAllKnown = round.All(level => level is On or Off or Grey);
        if (!areAllKnown || !round.Contains(On) || !round.Contains(Off))
        {
            throw new InputException(
                sequence.Name,
                "must list on, off and any grey between them, as in grey,on,grey,off"
            );
        }
        return round;
    }

    private StepWindows FindSteps(ParseResult line, string[] round, double[] onsetSeconds)
    {
        string LevelAfter(int onset) => round[onset % round.Length];

        var stepLengths = EventTimes.Intervals(onsetSeconds).Where((_, onset) => LevelAfter(onset) != Grey);
        var startSeconds = line.GetValue(fromMs) / MsPerSecond;
        var endSeconds = line.GetValue(toMs) is { } endMs ? endMs / MsPerSecond : EventTimes.Median(stepLengths);
        if (endSeconds <= startSeconds || !double.IsFinite(endSeconds - startSeconds))
        {
            var window = $"from {MsPerSecond * startSeconds:0.#} to {MsPerSecond * endSeconds:0.#} ms";
            throw new InputException(fromMs.Name, $"the window must end after it starts, but runs {window}");
        }

        var upOnsets = onsetSeconds.Where((_, onset) => LevelAfter(onset) == On).ToArray();
        var downOnsets = onsetSeconds.Where((_, onset) => LevelAfter(onset) == Off).ToArray();
        return new StepWindows(upOnsets, downOnsets, startSeconds, endSeconds);
    }
}
