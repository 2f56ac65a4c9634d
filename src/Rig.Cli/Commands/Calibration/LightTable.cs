using Rig.Core.Settings;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

/// <summary>Prints a light calibration: full light with no filter, and then through each filter alone.</summary>
internal static class LightTable
{
    /// <summary>Prints the light levels and the photoreceptors as one JSON document.</summary>
    public static void PrintJson(LightCalibration calibration, Terminal terminal)
    {
        var unfiltered = calibration.Through([]);
        var photoreceptors = calibration.Photoreceptors.Select(photoreceptor => new
        {
            photoreceptor.Name,
            photoreceptor.AreaUm2,
            photoreceptor.Source,
        });
        terminal.PrintJson(
            new
            {
                calibration.Species,
                calibration.Side,
                unfiltered.MwPerM2,
                unfiltered.RstarPerS,
                Photoreceptors = photoreceptors,
                Filtered = ThroughEachFilter(calibration),
            }
        );
    }

    /// <summary>Prints a table of light levels, and a table of the photoreceptors that they are for.</summary>
    public static void PrintText(LightCalibration calibration, Terminal terminal)
    {
        var side = Parameter.Word(calibration.Side.ToString());
        terminal.Print($"Full light. {calibration.Species}, lit from the {side} side.");
        terminal.PrintTable(LevelRows(calibration));
        terminal.Print();
        terminal.PrintTable(PhotoreceptorRows(calibration));
    }

    private static List<LightLevel> ThroughEachFilter(LightCalibration calibration) =>
        [.. calibration.Filters.Select(filter => calibration.Through([filter]))];

    private static IEnumerable<string[]> LevelRows(LightCalibration calibration)
    {
        var rateHeadings = calibration.Photoreceptors.Select(photoreceptor => $"{photoreceptor.Name} R*/s");
        yield return ["Filter", "mW/m²", .. rateHeadings];

        LightLevel[] levels = [calibration.Through([]), .. ThroughEachFilter(calibration)];
        foreach (var level in levels)
        {
            var rates = level.RstarPerS.Values.Select(LightLevel.Rounded);
            yield return [LightLevel.Name(level.Filters), LightLevel.Rounded(level.MwPerM2), .. rates];
        }
    }

    private static IEnumerable<string[]> PhotoreceptorRows(LightCalibration calibration)
    {
        yield return ["Photoreceptor", "µm²", "Sensitivity"];
        foreach (var photoreceptor in calibration.Photoreceptors)
            yield return [photoreceptor.Name, $"{photoreceptor.AreaUm2}", photoreceptor.Source];
    }
}
