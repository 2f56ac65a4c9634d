using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Flicker;
using Rig.Operator.Reports;

namespace Rig.Cli.Commands;

internal static class FitFlickerCommand
{
    private const int MostValues = 5_000_000;

    public static Command Create(Terminal terminal)
    {
        static Option<string> File(string name, string description) =>
            new(name)
            {
                Description = description,
                Required = true,
                HelpName = "file",
            };
        var stimulus = File(
            "--stimulus",
            "One value for each frame, as text, CSV or .npy. It is scaled to mean 0 and variance 1."
        );
        var frameTimes = File("--frame-times", "When each frame began, in seconds.");
        var spikes = File("--spikes", "One cell's spike times, in seconds.");
        var lags = new Option<int>("--lags")
        {
            Description = "Length of the filters, in frames.",
            DefaultValueFactory = _ => 25,
        };
        var trial = new Option<string>("--trial")
        {
            Description = "Running and frozen frames in each trial. Without it, 6.7 s of every 33.3 s are held out.",
            HelpName = "running:frozen",
        };
        var (output, json) = (
            Options.Out("A new folder for fits.json, fits.csv, models.json and the figures.", required: false),
            Options.Json()
        );
        var command = new Command(
            "flicker",
            "Fits LN, subtractive, divisive and feedback models to a cell's responses to full-field noise."
        )
        {
            stimulus,
            frameTimes,
            spikes,
            lags,
            trial,
            output,
            json,
        };
        command.SetAction(line =>
        {
            var (length, folder) = (line.GetValue(lags), line.GetValue(output));
            if (length is < FlickerFit.FewestLags or > FlickerFit.MostLags)
                throw new InputException(
                    "--lags",
                    $"must be from {FlickerFit.FewestLags} to {FlickerFit.MostLags}, not {length}"
                );
            if (folder is not null)
                OutputFile.RequireFreeFolder(folder);
            var data = Read(
                line.GetRequiredValue(stimulus),
                line.GetRequiredValue(frameTimes),
                line.GetRequiredValue(spikes),
                line.GetValue(trial)
            );
            var findings = new Findings();
            var fit = FlickerAnalysis.Add(
                findings,
                0,
                data,
                length,
                FlickerAnalysis.LowestRateHz,
                null,
                terminal.Interrupted
            );
            if (folder is not null)
            {
                FitFiles.Write(folder, findings.Fits, findings.Figures);
                JsonFile.Write(Path.Combine(folder, "models.json"), Summary(fit, findings, data));
            }
            if (line.GetValue(json))
                terminal.PrintJson(Summary(fit, findings, data));
            else if (!fit.IsGood)
                terminal.Print($"No fit: {fit.Reason}.");
            else
            {
                terminal.PrintTable([
                    ["Model", "Held-out bits per spike", "Poisson explained variance"],
                    .. fit.Value.Models.Select(scored =>
                        new[]
                        {
                            Name(scored.Model.Kind),
                            $"{scored.BitsPerSpike}",
                            $"{scored.PoissonExplainedVariance:0.000}",
                        }
                    ),
                ]);
            }
        });
        return command;
    }

    private static string Name(FlickerKind kind) => kind.ToString().ToLowerInvariant();

    private static object Summary(Fit<FlickerFit> fit, Findings findings, FlickerData data) =>
        new
        {
            fit.Verdict,
            fit.Reason,
            data.BinSeconds,
            Sta = findings.Of<SpikeTriggered>(0)?.Average,
            StcVariances = findings.Of<SpikeTriggered>(0)?.Variances,
            Best = fit.Value?.Best.Model.Kind,
            Selection = findings.Of<UnitSelection>(0),
            Models = Enum.GetValues<FlickerKind>().ToDictionary(Name, kind => Summary(fit.Value?[kind])),
        };

    private static object Summary(ScoredModel? scored) =>
        new
        {
            BitsPerSpike = scored?.BitsPerSpike.Value ?? double.NaN,
            BitsPerSpikeError = scored?.BitsPerSpike.StandardError,
            scored?.MeanRateBitsPerSpike,
            scored?.TrainingBitsPerSpike,
            scored?.PoissonExplainedVariance,
            scored?.Model.Excitation,
            scored?.FilterErrors,
            scored?.Model.Suppression,
            scored?.Model.Feedback,
            scored?.Model.Rectifier,
        };

    private static FlickerData Read(string stimulusPath, string timesPath, string spikesPath, string? trial)
    {
        var (running, frozen) = ParseTrial(trial);
        double[] stimulus = Numbers(stimulusPath),
            times = Numbers(timesPath),
            spikes = Numbers(spikesPath);
        var mean = stimulus.Sum() / stimulus.Length;
        var sd = Math.Sqrt(stimulus.Sum(value => (value - mean) * (value - mean)) / stimulus.Length);
        if (!(sd > 1e-9 * Math.Abs(mean) && double.IsFinite(sd)))
            throw new InputException(stimulusPath, "the stimulus must vary");
        if (times.Length - stimulus.Length is not (0 or 1))
            throw new InputException(
                timesPath,
                $"has {times.Length} times for {stimulus.Length} stimulus values; give one for each, and at most one more for the end"
            );
        if (Enumerable.Range(1, times.Length - 1).FirstOrDefault(i => times[i] <= times[i - 1]) is > 0 and var fall)
            throw new InputException(
                timesPath,
                $"times must rise, but value {fall + 1} is {times[fall]} after {times[fall - 1]}"
            );
        // The median, since a pause between trials is no frame's length.
        var binSeconds = times.Zip(times.Skip(1), (from, to) => to - from).Order().ElementAt((times.Length - 1) / 2);
        if (binSeconds is < 1e-4 or > 1)
            throw new InputException(timesPath, $"frames are {binSeconds:G3} apart; times must be in seconds");
        stimulus = Array.ConvertAll(stimulus, value => (value - mean) / sd);
        RequireRepeats(stimulus, running, frozen);
        var counts = FlickerData.Count(
            times.Length > stimulus.Length ? times : [.. times, times[^1] + binSeconds],
            spikes
        );
        return new FlickerData(stimulus, counts, binSeconds, sd, running, frozen);
    }

    private static (int Running, int Frozen) ParseTrial(string? text) =>
        text is null ? (0, 0)
        : text.Split(':') is [var first, var second]
        && int.TryParse(first, out var running)
        && int.TryParse(second, out var frozen)
        && running is > 0 and <= MostValues
        && frozen is >= 0 and <= MostValues
            ? (running, frozen)
        : throw new InputException("--trial", $"expected running and frozen frames, such as 1800:600, not '{text}'");

    /// <summary>With wrong lengths, the PSTH would average responses to different stimuli.</summary>
    private static void RequireRepeats(double[] stimulus, int running, int frozen)
    {
        for (int period = running + frozen, i = period; frozen > 0 && i < stimulus.Length; i++)
        {
            if (i % period >= running && Math.Abs(stimulus[i] - stimulus[i - period]) > 1e-3)
                throw new InputException(
                    "--trial",
                    $"stimulus value {i + 1} should be frozen, but differs from value {i + 1 - period}"
                );
        }
    }

    private static double[] Numbers(string path)
    {
        double[] values;
        int[] shape;
        if (path.EndsWith(".npy", StringComparison.OrdinalIgnoreCase))
            (values, shape) = Npy.Read<double>(path);
        else
        {
            var table = NumberTable.Read(path);
            (values, shape) = (table.Rows == 1 ? table.Row(0) : table.Column(0), [table.Rows, table.Columns]);
        }
        if (shape.Count(size => size > 1) > 1)
            throw new InputException(
                path,
                $"expected one row or one column of numbers, not {string.Join(" × ", shape)}"
            );
        if (values.Length > MostValues)
            throw new InputException(path, $"has {values.Length} values; the limit is {MostValues}");
        return Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var bad
            ? throw new InputException(path, $"value {bad + 1} is not a finite number")
            : values;
    }
}
