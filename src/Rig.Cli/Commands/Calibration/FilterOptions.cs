using System.CommandLine;
using Rig.Core;
using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

/// <summary>The flags of <c>rig calibrate light</c> that describe the rig's optical filters.</summary>
internal sealed class FilterOptions
{
    private static readonly NumberRange DensityRange = new(Min: 0, Max: MeasuredFilter.Opaque);

    /// <summary><c>--filter</c>, which is given once for each filter.</summary>
    public Option<string[]> Filters { get; } =
        NamedValue.Option("--filter", form: "name=density|file", "A filter's optical density, or its spectrum.");

    /// <summary><c>--filters-in</c>, which is needed only if a filter is given as a file.</summary>
    public Option<FilterUnits?> Units { get; } =
        new("--filters-in")
        {
            Description = "What the filters' files hold.",
            HelpName = "density|transmission|percent",
        };

    /// <summary>The filters, in the order in which they were typed.</summary>
    public List<MeasuredFilter> Read(ParseResult line, CurveFiles curveFiles)
    {
        var units = line.GetValue(Units);
        return NamedValue.ReadAll(line, Filters).ConvertAll(filter => ReadFilter(filter, units, curveFiles));
    }

    private MeasuredFilter ReadFilter(NamedValue filter, FilterUnits? units, CurveFiles curveFiles)
    {
        if (filter.Number is { } density)
            return new MeasuredFilter(filter.Name, DensityRange.Require(density, filter.Place));

        var spectrum = curveFiles.Read(filter.Value);
        if (units is null)
            throw new InputException(filter.Place, $"say what the file holds, with {Units.Name} {Units.HelpName}");
        return new MeasuredFilter(filter.Name, Spectrum: spectrum, Units: units.Value);
    }
}
