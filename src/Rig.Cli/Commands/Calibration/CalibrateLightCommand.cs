using System.CommandLine;
using Rig.Core.Files;
using Rig.Core.Settings;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

/// <summary>
/// <c>rig calibrate light</c>: turns a power reading and a spectrum into irradiance on the retina and isomerisations a
/// second in each kind of photoreceptor.
/// </summary>
internal sealed class CalibrateLightCommand(Terminal terminal)
{
    private static readonly NumberRange PowerNwRange = new(Min: 1e-9, Max: 1e9);
    private static readonly NumberRange SpotUmRange = new(Min: 1, Max: 100_000);

    private readonly FilterOptions filterOptions = new();
    private readonly PhotoreceptorOptions photoreceptorOptions = new();
    private readonly Option<Species> species = RequiredChoice<Species>("--species", "Whose photoreceptors.");
    private readonly Option<bool> json = Options.Json();

    private readonly Argument<string> spectrum = new("spectrum")
    {
        Description = "The display's spectrum: nm and a value on each line.",
    };

    private readonly Option<SpectrumUnits> spectrumUnits = RequiredChoice<SpectrumUnits>(
        "--spectrum-in",
        "What the spectrum's values are proportional to."
    );

    private readonly Option<double> powerNw = new("--power-nw")
    {
        Description = "Power of a spot at full light, with no filter.",
        Required = true,
    };

    private readonly Option<double> spotUm = new("--spot-um")
    {
        Description = "That spot's diameter on the retina.",
        Required = true,
    };

    private readonly Option<RetinaSide> side = RequiredChoice<RetinaSide>(
        "--side",
        "The face of the retina that the light meets first."
    );

    private readonly Option<int?> fromNm = new("--from-nm")
    {
        Description = "Leaves out the spectrum below this wavelength.",
    };

    private readonly Option<int?> toNm = new("--to-nm")
    {
        Description = "Leaves out the spectrum above this wavelength.",
    };

    private readonly Option<string> output = Options.Out(
        "A new file for the calibration; without it, nothing is saved.",
        required: false
    );

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new CalibrateLightCommand(terminal).Declare();

    private static Option<T> RequiredChoice<T>(string flag, string description)
        where T : struct, Enum =>
        new(flag)
        {
            Description = description,
            Required = true,
            HelpName = string.Join('|', Enum.GetNames<T>().Select(Parameter.Word)),
        };

    private Command Declare()
    {
        const string description =
            "Turns power, spot size, spectrum and filters into mW/m² and isomerisations a second.";
        var command = new Command("light", description)
        {
            spectrum,
            spectrumUnits,
            powerNw,
            spotUm,
            species,
            side,
            filterOptions.Filters,
            filterOptions.Units,
            photoreceptorOptions.Sensitivities,
            photoreceptorOptions.Areas,
            fromNm,
            toNm,
            output,
            json,
        };
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        var measurement = ReadMeasurement(line);
        var curveFiles = new CurveFiles();
        var photoreceptors = photoreceptorOptions.Read(line, line.GetValue(species), line.GetValue(side), curveFiles);
        var filters = filterOptions.Read(line, curveFiles);

        var calibration = measurement.Calibrate(line.GetValue(species), line.GetValue(side), photoreceptors, filters);
        if (line.GetValue(output) is { } path)
            JsonFile.Write(path, calibration);

        foreach (var note in curveFiles.NotesOnCoverage(calibration))
            terminal.Tell($"Note: {note}");
        NoteRoughAreas(line, calibration);

        if (line.GetValue(json))
            LightTable.PrintJson(calibration, terminal);
        else
            LightTable.PrintText(calibration, terminal);
    }

    private LightMeasurement ReadMeasurement(ParseResult line) =>
        new(
            PowerNwRange.Require(line.GetValue(powerNw), powerNw.Name),
            SpotUmRange.Require(line.GetValue(spotUm), spotUm.Name),
            Spectrum.Read(line.GetRequiredValue(spectrum)),
            line.GetValue(spectrumUnits)
        )
        {
            FromNm = line.GetValue(fromNm) ?? 0,
            ToNm = line.GetValue(toNm) ?? int.MaxValue,
        };

    private void NoteRoughAreas(ParseResult line, LightCalibration calibration)
    {
        var areas = photoreceptorOptions.Areas;
        var usesBuiltInArea = NamedValue.ReadAll(line, areas).Count < calibration.Photoreceptors.Count;
        if (calibration.Species == Species.Salamander && usesBuiltInArea)
        {
            terminal.Tell(
                "Note: the built-in collecting areas for salamander are round figures; "
                    + $"give your own with {areas.Name}."
            );
        }
    }
}
