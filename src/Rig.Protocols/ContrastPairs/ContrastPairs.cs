using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol(
    "contrast-pairs",
    "Flashes a checkerboard with every pair of two contrasts, for iso-response contours (Karamanlis and Gollisch 2021)."
)]
public sealed record ContrastPairs : FlashProtocol
{
    public ContrastPairs() => Repeats = 4;

    [Parameter("Side of a tile, rounded to whole pixels.", 0.1, 100_000)]
    public double TileUm { get; init; } = 105;

    [Parameter("Directions in the plane of the two contrasts.", 1, 360)]
    public int Angles { get; init; } = 24;

    [Parameter("Evenly spaced distances in that plane, up to 1.", 1, 100)]
    public int Radii { get; init; } = 10;

    [Parameter("The smallest distance.", 0, 1)]
    public double LeastRadius { get; init; } = 0.03;

    internal static IEnumerable<(double A, double B)> Polar(int angles, int radii, double leastRadius) =>
        from angle in Enumerable.Range(0, angles)
        from step in Enumerable.Range(0, radii)
        let radius = radii == 1 ? 1 : double.Lerp(leastRadius, 1, step / (radii - 1.0))
        select (radius * double.CosPi(2.0 * angle / angles), radius * double.SinPi(2.0 * angle / angles));

    public override Findings Analyse(TrialSet set) => ContrastPairAnalysis.FullField(set);

    protected override IEnumerable<Stimulus> Flashes(Experiment rig) =>
        Polar(Angles, Radii, LeastRadius)
            .Append((A: 0, B: 0))
            .Select(pair =>
                Flash(new Tiles(TileUm, pair.A, pair.B)).Labelled("contrast_a", pair.A).Labelled("contrast_b", pair.B)
            );
}
