using System.CommandLine;
using System.Diagnostics;
using Rig.Acquisition.Files;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Hosting;
using Rig.Signals.Detection;

namespace Rig.Cli.Commands;

/// <summary><c>rig detect</c>: finds the spikes in a file of samples, and writes them as a CSV table.</summary>
internal sealed class DetectCommand(Terminal terminal)
{
    private const double DefaultSilenceSeconds = 5;
    private const double DefaultLearnSeconds = 60;

    private static readonly NumberRange RateHzRange = new(Min: 2000, Max: 200_000);
    private static readonly NumberRange ChannelsRange = new(Min: 1, Max: SpikeDetector.MaxChannels);
    private static readonly NumberRange UvPerStepRange = new(Min: 1e-6, Max: 1e6);
    private static readonly NumberRange SilenceSecondsRange = new(Min: 0.1, Max: 86_400);
    private static readonly NumberRange ThresholdSdRange = new(Min: 1, Max: 1000);
    private static readonly NumberRange ThresholdRange = new(Min: 1e-18, Max: 1e12);
    private static readonly NumberRange LearnSecondsRange = new(Min: 1, Max: 3600);

    private readonly Option<string> output = Options.Out("A new CSV file, with a row for each spike.");
    private readonly Option<bool> json = Options.Json();

    private readonly Argument<string> file = new("file")
    {
        Description = "A file of samples, or the folder of an Open Ephys or Rig recording.",
    };

    private readonly Option<double?> rateHz = new("--rate-hz")
    {
        Description = "Samples a second on each channel, for flat binary, .npy and text.",
    };

    private readonly Option<int?> channels = new("--channels")
    {
        Description = "How many channels are interleaved, for flat binary.",
    };

    private readonly Option<double?> uvPerStep = new("--uv-per-step")
    {
        Description = "What a stored 1 is worth, for flat binary, .npy and text. By default 1.",
    };

    private readonly Option<string> probe = new("--probe")
    {
        Description = "A probeinterface file, or mea60, mea252 or mea4096.",
    };

    private readonly Option<double?> thresholdSd = new("--threshold-sd")
    {
        Description =
            $"In SDs of the noise. By default {new DetectorOptions().ThresholdSd} on an array, "
            + "and automatic for a pipette.",
    };

    private readonly Option<double?> threshold = new("--threshold")
    {
        Description = "For a pipette, how far a spike must reach from the baseline, in the trace's units.",
    };

    private readonly Option<string> polarity = new("--polarity")
    {
        Description = "For a pipette, which way spikes point: negative, positive or auto (the default).",
    };

    private readonly Option<bool> cellAttached = new("--cell-attached")
    {
        Description = "Treats each channel as a pipette's trace, cell-attached or whole-cell.",
    };

    private readonly Option<bool> sort = new("--sort")
    {
        Description = "Adds each spike's unit, or −1 where it has none.",
    };

    private readonly Option<double> learnSeconds = new("--learn-s")
    {
        Description = "With --sort, how much of the file's start templates are learnt from.",
        DefaultValueFactory = _ => DefaultLearnSeconds,
    };

    private readonly Option<bool> follow = new("--follow")
    {
        Description = "Keeps reading while another program writes the file.",
    };

    private readonly Option<double> silenceSeconds = new("--silence-s")
    {
        Description = "With --follow, ends once the file has not grown for this long.",
        DefaultValueFactory = _ => DefaultSilenceSeconds,
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new DetectCommand(terminal).Declare();

    /// <summary>Refuses a flag's value if it is out of range. A flag that was left out passes.</summary>
    private static void CheckRange(Option option, double? value, NumberRange range)
    {
        if (value is not null && !range.Contains(value.Value))
            throw new InputException(option.Name, $"it is {value}, but must be {range}");
    }

    /// <summary>The path of a probe file, given that path or the name of a probe that comes with Rig.</summary>
    private static string FindProbe(string nameOrPath)
    {
        if (File.Exists(nameOrPath) || Path.HasExtension(nameOrPath))
            return nameOrPath;

        var folder = Path.Combine(Shipped.Folder(Shipped.Rigs), "probes");
        var pathsByName = Directory
            .GetFiles(folder, "*.json")
            .ToDictionary(path => Path.GetFileNameWithoutExtension(path), StringComparer.OrdinalIgnoreCase);
        if (pathsByName.TryGetValue(nameOrPath, out var shippedPath))
            return shippedPath;

        var suggestion = Spelling.Suggest(nameOrPath, pathsByName.Keys);
        throw new InputException(nameOrPath, $"there is no such probe; {suggestion}");
    }

    private Command Declare()
    {
        var command = new Command("detect", "Finds the spikes in a recorded file.")
        {
            file,
            output,
            rateHz,
            channels,
            uvPerStep,
            probe,
            thresholdSd,
            threshold,
            polarity,
            cellAttached,
            sort,
            learnSeconds,
            follow,
            silenceSeconds,
            json,
        };
        command.SetAction(Execute);
        return command;
    }

    private int Execute(ParseResult line)
    {
        var input = ReadInput(line);
        var method = ReadMethod(line);
        var tablePath = line.GetRequiredValue(output);
        OutputFile.RequireFree(tablePath);

        var clock = Stopwatch.StartNew();
        var summary = TextSweepDetection.Suits(input)
            ? TextSweepDetection.WriteTable(input, method, tablePath)
            : new FileDetection(input, method, terminal).WriteTable(tablePath);
        var elapsedSeconds = Math.Round(clock.Elapsed.TotalSeconds, digits: 3);
        summary = summary with
        {
            ThresholdSd = method.ThresholdSd,
            Threshold = method.Threshold,
            Polarity = method.Polarity == SpikePolarity.Auto ? null : Parameter.Format(method.Polarity),
            ElapsedS = elapsedSeconds,
        };

        if (line.GetValue(json))
            terminal.PrintJson(summary);
        else
            terminal.Print(summary.Describe());

        if (terminal.Interrupted.IsCancellationRequested)
            return terminal.Fail(ExitStatus.Failed, "Stopped. The table holds the spikes up to then.");
        return ExitStatus.Done;
    }

    private FileAcquisition ReadInput(ParseResult line)
    {
        CheckRange(rateHz, line.GetValue(rateHz), RateHzRange);
        CheckRange(channels, line.GetValue(channels), ChannelsRange);
        CheckRange(uvPerStep, line.GetValue(uvPerStep), UvPerStepRange);

        var input = new FileAcquisition
        {
            Path = line.GetRequiredValue(file),
            SampleRateHz = line.GetValue(rateHz),
            Channels = line.GetValue(channels),
            UvPerStep = line.GetValue(uvPerStep),
            Probe = line.GetValue(probe) is { } probeName ? FindProbe(probeName) : null,
            FollowSilenceS = line.GetValue(follow) ? line.GetValue(silenceSeconds) : null,
        };
        CheckRange(silenceSeconds, input.FollowSilenceS, SilenceSecondsRange);
        return input;
    }

    private DetectionMethod ReadMethod(ParseResult line)
    {
        var method = new DetectionMethod(
            ThresholdSd: line.GetValue(thresholdSd),
            CellAttached: line.GetValue(cellAttached),
            LearnSeconds: line.GetValue(sort) ? line.GetValue(learnSeconds) : null
        )
        {
            Threshold = line.GetValue(threshold),
            Polarity = ReadPolarity(line),
            Cancel = terminal.Interrupted,
        };
        if (method.Threshold <= 0)
            throw new InputException(threshold.Name, "it must be above 0; for troughs, add --polarity negative");
        if (method is { Threshold: not null, ThresholdSd: not null })
            throw new InputException(threshold.Name, $"give either this or {thresholdSd.Name}, not both");

        CheckRange(threshold, method.Threshold, ThresholdRange);
        CheckRange(thresholdSd, method.ThresholdSd, ThresholdSdRange);
        CheckRange(learnSeconds, method.LearnSeconds, LearnSecondsRange);
        return method;
    }

    private SpikePolarity ReadPolarity(ParseResult line) =>
        line.GetValue(polarity)?.Trim().ToLowerInvariant() switch
        {
            null or "auto" => SpikePolarity.Auto,
            "negative" => SpikePolarity.Negative,
            "positive" => SpikePolarity.Positive,
            var other => throw new InputException(
                polarity.Name,
                $"it is '{other}', but must be negative, positive or auto"
            ),
        };
}
