using System.CommandLine;
using System.Globalization;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Settings;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

internal sealed class CalibrateLightCommand
{
    // A curve that misses more of the light's power than this is worth a note.
    private const double MostUncovered = 0.02;

    private readonly Argument<string> spectrum = new("spectrum")
    {
        Description = "The display's spectrum: nm and a value on each line.",
    };
    private readonly Option<SpectrumUnits> units = Choice<SpectrumUnits>(
        "--spectrum-in",
        "What the spectrum's values are proportional to."
    );
    private readonly Option<double> power = new("--power-nw")
    {
        Description = "Power of a spot at full light, with no filter.",
        Required = true,
    };
    private readonly Option<double> spot = new("--spot-um")
    {
        Description = "That spot's diameter on the retina.",
        Required = true,
    };
    private readonly Option<Species> species = Choice<Species>("--species", "Whose photoreceptors.");
    private readonly Option<RetinaSide> side = Choice<RetinaSide>(
        "--side",
        "The face of the retina that the light meets first."
    );
    private readonly Option<string[]> filters = Pairs(
        "--filter",
        "name=density|file",
        "A filter's optical density, or its spectrum."
    );
    private readonly Option<FilterUnits?> filterUnits = new("--filters-in")
    {
        Description = "What the filters' files hold.",
        HelpName = "density|transmission|percent",
    };

    private readonly Option<string[]> curves = Pairs(
        "--photoreceptor",
        "name=nm|file",
        "A pigment's peak, or a curve of sensitivity per photon."
    );
    private readonly Option<string[]> areas = Pairs("--area-um2", "name=area", "A photoreceptor's collecting area.");
    private readonly Option<int?> from = new("--from-nm")
    {
        Description = "Leaves out the spectrum below this wavelength.",
    };
    private readonly Option<int?> to = new("--to-nm")
    {
        Description = "Leaves out the spectrum above this wavelength.",
    };
    private readonly Option<string> output = Options.Out(
        "A new file for the calibration; without it, nothing is saved.",
        required: false
    );
    private readonly Option<bool> json = Options.Json();
    private readonly List<Spectrum> ownCurves = [];

    public static Command Create(Terminal terminal) => new CalibrateLightCommand().Build(terminal);

    private static Option<T> Choice<T>(string name, string description)
        where T : struct, Enum =>
        new(name)
        {
            Description = description,
            Required = true,
            HelpName = string.Join('|', Enum.GetNames<T>().Select(Parameter.Word)),
        };

    private static Option<string[]> Pairs(string name, string form, string description) =>
        new(name) { Description = $"{description} May be repeated.", HelpName = form };

    private static List<(string Name, string Value, string Place)> Read(ParseResult line, Option<string[]> option)
    {
        List<(string Name, string Value, string Place)> pairs = [];
        foreach (var text in line.GetValue(option) ?? [])
        {
            var place = $"{option.Name} {text}";
            if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, { Length: > 0 } value])
                throw new InputException(place, $"write it as {option.HelpName}");
            if (pairs.Exists(pair => pair.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
                throw new InputException(place, $"'{name}' is given twice");
            pairs.Add((name, value, place));
        }
        return pairs;
    }

    private static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : null;

    private static double Within(double? value, double min, double max, string place) =>
        value >= min && value <= max
            ? value.Value
            : throw new InputException(place, $"it must be a number from {min} to {max}");

    private static void Print(LightCalibration calibration, bool asJson, Terminal terminal)
    {
        var (full, cells) = (calibration.Through([]), calibration.Photoreceptors);
        List<LightLevel> filtered = [.. calibration.Filters.Select(filter => calibration.Through([filter]))];
        if (asJson)
        {
            var photoreceptors = cells.Select(cell => new
            {
                cell.Name,
                cell.AreaUm2,
                cell.Source,
            });
            terminal.PrintJson(
                new
                {
                    calibration.Species,
                    calibration.Side,
                    full.MwPerM2,
                    full.RstarPerS,
                    photoreceptors,
                    filtered,
                }
            );
            return;
        }
        terminal.Print(
            $"Full light. {calibration.Species}, lit from the {Parameter.Word($"{calibration.Side}")} side."
        );
        terminal.PrintTable([
            ["Filter", "mW/m²", .. cells.Select(cell => $"{cell.Name} R*/s")],
            .. filtered
                .Prepend(full)
                .Select(level =>
                    (string[])
                        [
                            LightLevel.Name(level.Filters),
                            LightLevel.Rounded(level.MwPerM2),
                            .. level.RstarPerS.Values.Select(LightLevel.Rounded),
                        ]
                ),
        ]);
        terminal.Print();
        terminal.PrintTable([
            ["Photoreceptor", "µm²", "Sensitivity"],
            .. cells.Select(cell => (string[])[cell.Name, $"{cell.AreaUm2}", cell.Source]),
        ]);
    }

    private Command Build(Terminal terminal)
    {
        var command = new Command(
            "light",
            "Turns power, spot size, spectrum and filters into mW/m² and isomerisations a second."
        )
        {
            spectrum,
            units,
            power,
            spot,
            species,
            side,
            filters,
            filterUnits,
            curves,
            areas,
            from,
            to,
            output,
            json,
        };
        command.SetAction(line =>
        {
            var measurement = new LightMeasurement(
                Within(line.GetValue(power), 1e-9, 1e9, power.Name),
                Within(line.GetValue(spot), 1, 100_000, spot.Name),
                Spectrum.Read(line.GetRequiredValue(spectrum)),
                line.GetValue(units)
            )
            {
                FromNm = line.GetValue(from) ?? 0,
                ToNm = line.GetValue(to) ?? int.MaxValue,
            };
            var calibration = measurement.Calibrate(
                line.GetValue(species),
                line.GetValue(side),
                Photoreceptors(line),
                Filters(line)
            );
            if (line.GetValue(output) is { } path)
                JsonFile.Write(path, calibration);
            NoteShortCurves(calibration, terminal);
            if (calibration.Species == Species.Salamander && Read(line, areas).Count < calibration.Photoreceptors.Count)
                terminal.Tell(
                    $"Note: the built-in collecting areas for salamander are round figures; give your own with {areas.Name}."
                );
            Print(calibration, line.GetValue(json), terminal);
        });
        return command;
    }

    private List<MeasuredFilter> Filters(ParseResult line) =>
        Read(line, filters)
            .ConvertAll(filter =>
                Number(filter.Value) is { } density
                    ? new MeasuredFilter(filter.Name, Within(density, 0, MeasuredFilter.Opaque, filter.Place))
                    : new MeasuredFilter(
                        filter.Name,
                        Spectrum: ReadCurve(filter.Value),
                        Units: line.GetValue(filterUnits)
                            ?? throw new InputException(
                                filter.Place,
                                $"say what the file holds, with {filterUnits.Name} {filterUnits.HelpName}"
                            )
                    )
            );

    private List<Photoreceptor> Photoreceptors(ParseResult line)
    {
        var cells = new OrderedDictionary<string, Photoreceptor>(StringComparer.OrdinalIgnoreCase);
        foreach (var cell in Photoreceptor.Of(line.GetValue(species), line.GetValue(side)))
            cells[cell.Name] = cell;
        var chromophore = line.GetValue(species) == Species.Salamander ? Chromophore.A2 : Chromophore.A1;
        foreach (var (written, value, place) in Read(line, curves))
        {
            var (name, area) = cells.TryGetValue(written, out var usual) ? (usual.Name, usual.AreaUm2) : (written, 0);
            cells[name] = Number(value) is { } peak
                ? Photoreceptor.Of(name, area, new Pigment(Within(peak, 330, 700, place), chromophore))
                : Photoreceptor.Of(name, area, ReadCurve(value));
        }
        foreach (var (name, value, place) in Read(line, areas))
        {
            cells[name] = cells.TryGetValue(name, out var cell)
                ? cell with
                {
                    AreaUm2 = Within(Number(value), 0.001, 1000, place),
                }
                : throw new InputException(
                    place,
                    $"there is no photoreceptor '{name}'; choose from {string.Join(", ", cells.Keys)}"
                );
        }
        return cells.Values.FirstOrDefault(cell => cell.AreaUm2 == 0) is { Name: var added }
            ? throw new InputException(
                curves.Name,
                $"'{added}' is not built in for this species, so it needs {areas.Name} {added}=AREA"
            )
            : [.. cells.Values];
    }

    private Spectrum ReadCurve(string path)
    {
        ownCurves.Add(Spectrum.Read(path));
        return ownCurves[^1];
    }

    private void NoteShortCurves(LightCalibration calibration, Terminal terminal)
    {
        foreach (var curve in ownCurves)
        {
            var outside = calibration.MwPerM2.Where(
                (_, band) => calibration.FirstNm + band < curve.FirstNm || calibration.FirstNm + band > curve.LastNm
            );
            if (outside.Sum() / calibration.MwPerM2.Sum() is > MostUncovered and var share)
                terminal.Tell(
                    $"Note: {share:0%} of the light lies beyond the {curve.FirstNm} to {curve.LastNm} nm of {curve.Path}; its end values are used there."
                );
        }
    }
}
