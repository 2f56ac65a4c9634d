using System.CommandLine;
using System.Globalization;
using Rig.Core;
using Rig.Core.Files;
using Rig.Hosting;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

/// <summary>
/// <c>rig calibrate gamma</c>: finds how much light a display gives at each drive level, from a file or by measuring
/// it, and saves that as a calibration.
/// </summary>
internal sealed class CalibrateGammaCommand(Terminal terminal)
{
    private readonly Option<string> rig = Options.Rig(required: false);
    private readonly Option<string> lab = Options.Lab();
    private readonly Option<string> output = Options.Out("A new file for the calibration; its plot goes beside it.");
    private readonly Option<long?> seed = Options.Seed();
    private readonly Option<bool> json = Options.Json();

    private readonly Argument<string?> file = new("file")
    {
        Description = "A table of drive levels and readings.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<bool> ramp = new("--ramp")
    {
        Description = "The file is a correction ramp: the drive for evenly spaced light levels.",
    };

    private readonly Option<bool> meter = new("--meter")
    {
        Description = "Fills the rig's display with each level, and asks for a meter's reading.",
    };

    private readonly Option<bool> perChannel = new("--per-channel")
    {
        Description = "Sweeps the rig's red, green and blue apart, instead of grey.",
    };

    private readonly Option<string> measured = new("--measured")
    {
        Description = "When the file was measured; by default, now.",
        HelpName = "yyyy-mm-dd",
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new CalibrateGammaCommand(terminal).Declare();

    private static void RefuseIfGiven(ParseResult line, Option[] options, string problem)
    {
        var given = options.FirstOrDefault(option => line.GetResult(option) is { Implicit: false });
        if (given is not null)
            throw new InputException(given.Name, problem);
    }

    private static GammaMeasurement ReadFile(string path, bool isRamp)
    {
        var name = Path.GetFileName(path);
        return isRamp
            ? new GammaMeasurement(GammaRamp.Read(path), $"the correction ramp {name}")
            : new GammaMeasurement(GammaReadings.Read(path), $"the readings in {name}");
    }

    private Command Declare()
    {
        const string description = "Makes a display's light linear: from a table, the rig's photodiode or a meter.";
        var command = new Command("gamma", description)
        {
            file,
            rig,
            lab,
            output,
            ramp,
            meter,
            perChannel,
            measured,
            seed,
            json,
        };
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        CheckFileOrRig(line);
        var outputPath = ReadOutputPath(line);
        var date = ReadDate(line);

        var measurement = line.GetValue(file) is { } inputPath
            ? ReadFile(inputPath, isRamp: line.GetValue(ramp))
            : MeasureDisplay(line, outputPath);

        var saved = SavedGamma.Write(outputPath, measurement, date);
        if (line.GetValue(json))
            saved.PrintJson(terminal);
        else
            saved.PrintText(terminal);
    }

    private void CheckFileOrRig(ParseResult line)
    {
        var hasFile = line.GetValue(file) is not null;
        var hasRig = line.GetValue(rig) is not null;
        if (hasFile == hasRig)
        {
            throw new InputException(
                "calibrate gamma",
                "give either a file of readings, or --rig to measure a display"
            );
        }

        if (hasRig)
            RefuseIfGiven(line, [ramp, measured], "it goes with a file, not with --rig");
        else
            RefuseIfGiven(line, [meter, perChannel], "it goes with --rig, not with a file");
    }

    private string ReadOutputPath(ParseResult line)
    {
        var path = line.GetRequiredValue(output);
        if (string.IsNullOrWhiteSpace(path) || InputFile.HasExtension(path, ".png"))
        {
            throw new InputException(
                output.Name,
                "it names the calibration, such as gamma.json; the plot goes beside it"
            );
        }

        OutputFile.RequireFree(path);
        return path;
    }

    private DateTimeOffset ReadDate(ParseResult line)
    {
        if (line.GetValue(measured) is not { } text)
            return DateTimeOffset.Now;

        var culture = CultureInfo.InvariantCulture;
        var isDate = DateTimeOffset.TryParseExact(text, "yyyy-MM-dd", culture, DateTimeStyles.None, out var date);
        if (!isDate || date > DateTimeOffset.Now)
            throw new InputException(measured.Name, $"'{text}' is not a past date such as 2025-03-31");
        return date;
    }

    private GammaMeasurement MeasureDisplay(ParseResult line, string outputPath)
    {
        var rigFile = RigFile.Load(line.GetRequiredValue(rig), terminal.OpenLab(line.GetValue(lab)));
        var sweep = new DisplaySweep(rigFile, line.GetValue(seed) ?? 0, line.GetValue(perChannel), terminal);
        return line.GetValue(meter) ? sweep.WithMeter(outputPath) : sweep.WithPhotodiode();
    }
}
