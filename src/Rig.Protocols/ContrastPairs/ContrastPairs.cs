using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>
/// Measures how cells combine two contrasts within their receptive fields, by flashing a full-field checkerboard whose
/// two sets of tiles each have their own contrast.
/// </summary>
/// <remarks>
/// The pairs of contrasts lie on a polar grid in the plane of the two contrasts. A blank flash is added to measure the
/// background response. The shape of a cell's iso-response contours in that plane shows how it sums over space.
/// </remarks>
[Protocol(
    "contrast-pairs",
    "Flashes a checkerboard with every pair of two contrasts, for iso-response contours (Karamanlis and Gollisch 2021)."
)]
public sealed record ContrastPairs : FlashProtocol
{
    /// <summary>Makes the protocol with four repeats of each pair.</summary>
    public ContrastPairs() => Repeats = 4;

    /// <summary>The size of a tile in µm. A receptive field should cover tiles of both sets.</summary>
    [Parameter("Side of a tile, rounded to whole pixels.", 0.1, 100_000)]
    public double TileUm { get; init; } = 105;

    /// <summary>The number of spokes of the polar grid. The first has tiles A bright and tiles B at 0.</summary>
    [Parameter("Directions in the plane of the two contrasts.", 1, 360)]
    public int Angles { get; init; } = 24;

    /// <summary>The number of pairs on each spoke. A single one lies at a distance of 1.</summary>
    [Parameter("Evenly spaced distances in that plane, up to 1.", 1, 100)]
    public int Radii { get; init; } = 10;

    /// <summary>The value of √(A² + B²) for the weakest pair on each spoke, in Weber contrast.</summary>
    [Parameter("The smallest distance.", 0, 1)]
    public double LeastRadius { get; init; } = 0.03;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => ContrastPairAnalysis.FullField(set);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Flashes(Experiment rig)
    {
        var pairs = ContrastPair.PolarGrid(Angles, Radii, LeastRadius);
        pairs.Add(ContrastPair.Blank);
        foreach (var pair in pairs)
        {
            var flash = Flash(new Tiles(TileUm, pair.A, pair.B));
            yield return pair.Label(flash);
        }
    }
}
