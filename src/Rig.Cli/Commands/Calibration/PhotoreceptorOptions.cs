using System.CommandLine;
using Rig.Core;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

/// <summary>The flags of <c>rig calibrate light</c> that change a species' photoreceptors or add others.</summary>
internal sealed class PhotoreceptorOptions
{
    // An added photoreceptor has this collecting area until it is given one.
    private const double UnknownAreaUm2 = 0;

    private static readonly NumberRange PeakNmRange = new(Min: 330, Max: 700);
    private static readonly NumberRange AreaUm2Range = new(Min: 0.001, Max: 1000);

    /// <summary><c>--photoreceptor</c>, which replaces a built-in sensitivity or adds a photoreceptor.</summary>
    public Option<string[]> Sensitivities { get; } =
        NamedValue.Option(
            "--photoreceptor",
            form: "name=nm|file",
            "A pigment's peak, or a curve of sensitivity per photon."
        );

    /// <summary><c>--area-um2</c>, which each added photoreceptor needs.</summary>
    public Option<string[]> Areas { get; } =
        NamedValue.Option("--area-um2", form: "name=area", "A photoreceptor's collecting area.");

    /// <summary>The species' built-in photoreceptors with the user's changes, and then any added ones.</summary>
    public List<Photoreceptor> Read(ParseResult line, Species species, RetinaSide side, CurveFiles curveFiles)
    {
        var byName = new OrderedDictionary<string, Photoreceptor>(StringComparer.OrdinalIgnoreCase);
        foreach (var builtIn in Photoreceptor.Of(species, side))
            byName[builtIn.Name] = builtIn;

        foreach (var sensitivity in NamedValue.ReadAll(line, Sensitivities))
        {
            var builtIn = byName.GetValueOrDefault(sensitivity.Name);
            byName[sensitivity.Name] = WithSensitivity(builtIn, sensitivity, species, curveFiles);
        }

        foreach (var area in NamedValue.ReadAll(line, Areas))
        {
            if (!byName.TryGetValue(area.Name, out var photoreceptor))
            {
                var names = string.Join(", ", byName.Keys);
                throw new InputException(area.Place, $"there is no photoreceptor '{area.Name}'; choose from {names}");
            }
            byName[area.Name] = photoreceptor with { AreaUm2 = AreaUm2Range.Require(area.Number, area.Place) };
        }

        RequireAreas(byName.Values);
        return [.. byName.Values];
    }

    /// <summary>A built-in photoreceptor keeps its area, and the spelling of its name.</summary>
    private static Photoreceptor WithSensitivity(
        Photoreceptor? builtIn,
        NamedValue sensitivity,
        Species species,
        CurveFiles curveFiles
    )
    {
        var name = builtIn?.Name ?? sensitivity.Name;
        var areaUm2 = builtIn?.AreaUm2 ?? UnknownAreaUm2;
        if (sensitivity.Number is null)
            return Photoreceptor.Of(name, areaUm2, curveFiles.Read(sensitivity.Value));

        var peakNm = PeakNmRange.Require(sensitivity.Number, sensitivity.Place);
        var chromophore = species == Species.Salamander ? Chromophore.A2 : Chromophore.A1;
        return Photoreceptor.Of(name, areaUm2, new Pigment(peakNm, chromophore));
    }

    private void RequireAreas(IEnumerable<Photoreceptor> photoreceptors)
    {
        var added = photoreceptors.FirstOrDefault(photoreceptor => photoreceptor.AreaUm2 == UnknownAreaUm2);
        if (added is not null)
        {
            throw new InputException(
                Sensitivities.Name,
                $"'{added.Name}' is not built in for this species, so it needs {Areas.Name} {added.Name}=AREA"
            );
        }
    }
}
