using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Models.Flicker;

namespace Rig.Cli.Commands;

/// <summary>
/// <c>rig fit flicker</c>: compares four models of one cell, from a lab's own files of full-field noise and spikes.
/// </summary>
internal sealed class FitFlickerCommand(Terminal terminal)
{
    private const int DefaultLags = 25;

    private static readonly NumberRange LagsRange = new(FlickerFit.FewestLags, FlickerFit.MostLags);
    private static readonly NumberRange RunningFramesRange = new(Min: 1, Max: FlickerFiles.MostValues);
    private static readonly NumberRange FrozenFramesRange = new(Min: 0, Max: FlickerFiles.MostValues);

    private readonly Option<string> frameTimes = RequiredFile("--frame-times", "When each frame began, in seconds.");
    private readonly Option<string> spikes = RequiredFile("--spikes", "One cell's spike times, in seconds.");
    private readonly Option<bool> json = Options.Json();

    private readonly Option<string> stimulus = RequiredFile(
        "--stimulus",
        "One value for each frame, as text, CSV or .npy. It is scaled to mean 0 and variance 1."
    );

    private readonly Option<int> lags = new("--lags")
    {
        Description = "Length of the filters, in frames.",
        DefaultValueFactory = _ => DefaultLags,
    };

    private readonly Option<string> trial = new("--trial")
    {
        Description = "Running and frozen frames in each trial. Without it, 6.7 s of every 33.3 s are held out.",
        HelpName = "running:frozen",
    };

    private readonly Option<string> output = Options.Out(
        "A new folder for fits.json, fits.csv, models.json and the figures.",
        required: false
    );

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new FitFlickerCommand(terminal).Declare();

    private static Option<string> RequiredFile(string flag, string description) =>
        new(flag)
        {
            Description = description,
            Required = true,
            HelpName = "file",
        };

    private Command Declare()
    {
        const string description =
            "Fits LN, subtractive, divisive and feedback models to a cell's responses to full-field noise.";
        var command = new Command("flicker", description) { stimulus, frameTimes, spikes, lags, trial, output, json };
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        var lagCount = line.GetValue(lags);
        if (!LagsRange.Contains(lagCount))
            throw new InputException(lags.Name, $"must be {LagsRange}, not {lagCount}");
        var folder = line.GetValue(output);
        if (folder is not null)
            OutputFile.RequireFreeFolder(folder);

        var (runningFrames, frozenFrames) = ReadTrial(line);
        var files = new FlickerFiles(
            line.GetRequiredValue(stimulus),
            line.GetRequiredValue(frameTimes),
            line.GetRequiredValue(spikes)
        );
        var results = FlickerResults.Fit(files.Read(runningFrames, frozenFrames), lagCount, terminal.Interrupted);

        if (folder is not null)
            results.Write(folder);
        if (line.GetValue(json))
            terminal.PrintJson(results.ForJson());
        else
            results.PrintText(terminal);
    }

    /// <summary>The lengths of a trial's two parts, which are both 0 if the stimulus has no trials.</summary>
    private (int RunningFrames, int FrozenFrames) ReadTrial(ParseResult line)
    {
        if (line.GetValue(trial) is not { } text)
            return (RunningFrames: 0, FrozenFrames: 0);

        var isPair = NumberPair.TryParse(text, out var running, out var frozen);
        if (!isPair || !RunningFramesRange.Contains(running) || !FrozenFramesRange.Contains(frozen))
            throw new InputException(trial.Name, $"expected running and frozen frames, such as 1800:600, not '{text}'");
        return ((int)running, (int)frozen);
    }
}
