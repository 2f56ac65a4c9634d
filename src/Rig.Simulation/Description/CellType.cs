using Rig.Core.Generators;
using Rig.Simulation.Retina;

namespace Rig.Simulation;

/// <summary>A type of ganglion cell. In realistic tissue the cells of one type form a mosaic.</summary>
/// <param name="Kind">How its cells combine the signals of their bipolar cells.</param>
/// <param name="IsOn">True if brightening excites them, and false if dimming does.</param>
internal readonly record struct CellType(CellKind Kind, bool IsOn)
{
    // Linear types are the smaller ones in a retina, and an ON type is a little larger than its OFF partner.
    private const double LinearScale = 0.9;
    private const double NonlinearScale = 1.15;
    private const double OnScale = 1.07;

    /// <summary>Either <c>on</c> or <c>off</c>.</summary>
    public string Polarity => IsOn ? "on" : "off";

    /// <summary>Its name in <c>truth.json</c>, such as <c>off-subunit</c>.</summary>
    public string Name => $"{Polarity}-{System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName($"{Kind}")}";

    /// <summary>The diameter of its fields in realistic tissue, as a multiple of the tissue's typical one.</summary>
    public double DiameterScale =>
        (Kind == CellKind.Linear ? LinearScale : NonlinearScale) * (IsOn ? OnScale : 1 / OnScale);

    /// <summary>Gives types to cells by dealing out the kinds in turn. Each round has the other polarity.</summary>
    public static CellType[] Deal(IReadOnlyList<CellKind> kinds, int count, SeededRandom random)
    {
        var firstRoundParity = random.Below(2);
        var types = new CellType[count];
        for (var i = 0; i < count; i++)
        {
            var round = i / kinds.Count;
            types[i] = new CellType(kinds[i % kinds.Count], IsOn: int.IsOddInteger(round + firstRoundParity));
        }
        return types;
    }
}
