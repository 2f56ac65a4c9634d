using System.CommandLine;
using Rig.Hosting;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Calibration;
using Rig.Operator.Figures;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

internal static class CalibrateGammaCommand
{
    private const double AimPercent = 0.5;

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string?>("file")
        {
            Description = "A table of drive levels and readings.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var (rig, output) = (
            Options.Rig(required: false),
            Options.Out("A new file for the calibration; its plot goes beside it.")
        );
        var (seed, json) = (Options.Seed(), Options.Json());
        var ramp = new Option<bool>("--ramp")
        {
            Description = "The file is a correction ramp: the drive for evenly spaced light levels.",
        };
        var meter = new Option<bool>("--meter")
        {
            Description = "Fills the rig's display with each level, and asks for a meter's reading.",
        };
        var perChannel = new Option<bool>("--per-channel")
        {
            Description = "Sweeps the rig's red, green and blue apart, instead of grey.",
        };
        var measured = new Option<string>("--measured")
        {
            Description = "When the file was measured; by default, now.",
            HelpName = "yyyy-mm-dd",
        };
        var command = new Command(
            "gamma",
            "Makes a display's light linear: from a table, the rig's photodiode or a meter."
        )
        {
            file,
            rig,
            output,
            ramp,
            meter,
            perChannel,
            measured,
            seed,
            json,
        };
        command.SetAction(line =>
        {
            var (table, path) = (line.GetValue(file), line.GetRequiredValue(output));
            if (table is null == line.GetValue(rig) is null)
                throw new InputException(
                    "calibrate gamma",
                    "give either a file of readings, or --rig to measure a display"
                );
            Option[] misplaced = table is null ? [ramp, measured] : [meter, perChannel];
            foreach (var option in misplaced.Where(option => line.GetResult(option) is { Implicit: false }))
                throw new InputException(
                    option.Name,
                    $"it goes with {(table is null ? "a file, not with --rig" : "--rig, not with a file")}"
                );
            if (
                string.IsNullOrWhiteSpace(path)
                || Path.GetExtension(path).Equals(".png", StringComparison.OrdinalIgnoreCase)
            )
                throw new InputException(
                    output.Name,
                    "it names the calibration, such as gamma.json; the plot goes beside it"
                );
            OutputFile.RequireFree(path);
            var date = Date(line.GetValue(measured));
            var (curves, source) = table switch
            {
                null => Measure(
                    RigFile.Load(line.GetRequiredValue(rig)),
                    line.GetValue(meter),
                    line.GetValue(perChannel),
                    line.GetValue(seed) ?? 0,
                    path,
                    terminal
                ),
                _ when line.GetValue(ramp) => (GammaRamp.Read(table), $"the correction ramp {Path.GetFileName(table)}"),
                _ => (GammaReadings.Read(table), $"the readings in {Path.GetFileName(table)}"),
            };
            Save(curves, source, date, path, line.GetValue(json), terminal);
        });
        return command;
    }

    private static DateTimeOffset Date(string? text) =>
        text is null ? DateTimeOffset.Now
        : DateTimeOffset.TryParseExact(text, "yyyy-MM-dd", null, default, out var date) && date <= DateTimeOffset.Now
            ? date
        : throw new InputException("--measured", $"'{text}' is not a past date such as 2025-03-31");

    private static (IReadOnlyList<GammaCurve>, string) Measure(
        RigFile file,
        bool meter,
        bool perChannel,
        long seed,
        string path,
        Terminal terminal
    )
    {
        var display = file.Description.Display;
        if (!meter && display.Marker is null)
            throw new InputException(
                file.Path,
                "it has no [display.marker], so no photodiode to measure with; add one, or use --meter"
            );
        // Raw drive levels, on a background that gives the same light as it does through the rig's calibration.
        var background = Math.Max(1, file.Gamma.DriveFor(display.Background)) / 255;
        var raw = file with
        {
            Gamma = GammaTable.Linear,
            Description = file.Description with { Display = display with { Background = background } },
        };
        terminal.HandlesInterrupt = true;
        using var rig = OpenRig.Open(raw, new DeviceOptions(seed) { HideMarker = true }, terminal.Tell, terminal.Interrupted);
        if (meter)
        {
            var readings = OutputFile.FirstFree(Path.ChangeExtension(path, ".readings.txt"));
            terminal.Tell(
                $"The whole display goes from dark to full light. Type each reading, or b to go back. They are kept in {readings}."
            );
            string? Ask(string prompt)
            {
                terminal.Error.Write(prompt);
                return Console.In.ReadLine();
            }
            return (
                new MeterSweep(rig.Pipeline, Ask, readings, terminal.Interrupted).Calibrate(perChannel),
                $"a meter on {file.Description.Name}"
            );
        }
        try
        {
            var sweep = new PhotodiodeSweep(rig.Pipeline, display.Marker!, terminal.Interrupted)
            {
                Progress = terminal.Tell,
            };
            int?[] channels = perChannel ? [0, 1, 2] : [null];
            return ([.. channels.Select(sweep.Calibrate)], $"the photodiode of {file.Description.Name}");
        }
        catch (SensorException error)
        {
            throw new DeviceException(error.Message, error);
        }
    }

    private static void Save(
        IReadOnlyList<GammaCurve> curves,
        string source,
        DateTimeOffset date,
        string path,
        bool json,
        Terminal terminal
    )
    {
        var error = curves.Max(curve => curve.CheckErrorPercent);
        var table = new GammaTable
        {
            Measured = date,
            Source = source,
            CheckErrorPercent = error,
            Light = [.. curves.Select(curve => curve.Light)],
        };
        JsonFile.Write(path, table);
        var plot = OutputFile.FirstFree(Path.ChangeExtension(path, ".png"));
        OutputFile.WriteBytes(plot, FigurePainter.Png(GammaFigures.Of(curves), FigureTheme.Light, scale: 2));

        string[] notes = [.. curves.SelectMany(Notes).Distinct()];
        if (json)
        {
            var byChannel = curves.Select(curve => curve.Inverse());
            terminal.PrintJson(
                new
                {
                    File = path,
                    Plot = plot,
                    table.Measured,
                    table.CheckErrorPercent,
                    Notes = notes,
                    Drive = table.Inverse(),
                    DriveByChannel = byChannel,
                }
            );
            return;
        }
        terminal.Print($"Saved {path} and {plot}, from {source}.");
        terminal.Print(
            error is null
                ? "There is no second sweep to check it with."
                : $"A second sweep finds it linear within {error:0.00}% of full light."
        );
        foreach (var note in notes)
            terminal.Print($"Note: {note}");
        terminal.Print("To use it, name it as gamma under [display] in the rig file.");
    }

    private static IEnumerable<string> Notes(GammaCurve curve)
    {
        var stepPercent = 100 * curve.Light.Zip(curve.Light.Skip(1), (below, above) => above - below).Max();
        if (stepPercent > 2 * AimPercent)
            yield return $"One drive level adds up to {stepPercent:0.0}% of full light, so rounding alone leaves errors of {stepPercent / 2:0.0}%.";
        if (curve.CheckErrorPercent > Math.Max(AimPercent, stepPercent / 2))
            yield return $"The second sweep is off by more than {AimPercent}%. Let the display warm up, shut out room light, and measure again.";
        if (Array.FindIndex(curve.Light, light => light > 0.995) is < 240 and var full)
            yield return $"Light stops rising at level {full}. Either the display clips there, or the sensor is saturated.";
        if (curve.Readings[^1].Level is < 254.5 and var top && curve.Light[(int)Math.Ceiling(top)] < 1)
            yield return $"The readings end at level {top:0}; above it, the curve goes on in a straight line.";
    }
}
