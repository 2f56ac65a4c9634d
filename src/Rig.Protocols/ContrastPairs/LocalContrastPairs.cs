using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol(
    "local-contrast-pairs",
    "Flashes small patches of 2 × 2 tiles all over the display, each with its own pair of contrasts (Karamanlis and Gollisch 2021)."
)]
public sealed record LocalContrastPairs : TrialProtocol
{
    public LocalContrastPairs() => Repeats = 100;

    [Parameter("Side of a tile, rounded to whole pixels.", 10, 100_000)]
    public double TileUm { get; init; } = 105;

    [Parameter("Least distance between the centres of patches shown together.", 100, 100_000)]
    public double SeparationUm { get; init; } = 630;

    [Parameter("Directions in the plane of the two contrasts.", 1, 360)]
    public int Angles { get; init; } = 8;

    [Parameter("Evenly spaced distances in that plane, up to 1.", 1, 100)]
    public int Radii { get; init; } = 5;

    [Parameter("The smallest distance.", 0, 1)]
    public double LeastRadius { get; init; } = 0.2;

    [Parameter("Length of a flash; the next follows at once.", 1, 60_000)]
    public double FlashMs { get; init; } = 200;

    [Parameter("Flashes in each repeat, all drawn afresh.", 1, 10_000)]
    public int Flashes { get; init; } = 50;

    public override Findings Analyse(TrialSet set) => ContrastPairAnalysis.Local(set);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var (screen, random, centre) = (rig.Screen, rig.Random, Centre ?? rig.Centre);
        var pairs = ContrastPairs.Polar(Angles, Radii, LeastRadius).ToList();
        // Patches sit on a grid of whole patches, so their tiles are those of the full-field checkerboard.
        var sideUm = 2 * screen.WholePixelsUm(TileUm);
        var reach = (int)Math.Ceiling((screen.WidthUm + screen.HeightUm) / sideUm);
        var places = (
            from x in Enumerable.Range(-reach, 2 * reach)
            from y in Enumerable.Range(-reach, 2 * reach)
            let place = new PointUm(x * sideUm, y * sideUm)
            where screen.Cover(centre + place, sideUm, sideUm).Whole
            select place
        ).ToList();
        if (places.Count == 0)
            throw new InputException(rig.Place, $"a patch of {sideUm:0} µm does not fit on the display");
        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            var flashes = Enumerable
                .Range(0, Flashes)
                .Select(_ =>
                    Scatter(random.Shuffled(places), Math.Max(SeparationUm, sideUm))
                        .ConvertAll(place => (Place: place, Pair: pairs[random.Below(pairs.Count)]))
                )
                .ToList();
            // One layer serves one patch of every flash, and is clear in flashes that have fewer.
            var layers = Enumerable
                .Range(0, flashes.Max(flash => flash.Count))
                .Select(slot =>
                {
                    Signal Steps(Func<(PointUm Place, (double A, double B) Pair), double> part) =>
                        Signal.Steps(flashes.Select(flash => slot < flash.Count ? part(flash[slot]) : 0), FlashMs.Ms());
                    return new Tiles(TileUm, Steps(p => p.Pair.A), Steps(p => p.Pair.B))
                        .WithinRectangle(sideUm, sideUm)
                        .Moving(Steps(p => p.Place.X), Steps(p => p.Place.Y))
                        .Faded(Steps(_ => 1));
                });
            yield return new Stimulus(
                (Flashes * Math.Max(1, screen.FramesIn(FlashMs.Ms())) / screen.FrameHz).Seconds(),
                layers
            );
        }
    }

    private static List<PointUm> Scatter(PointUm[] candidates, double separationUm)
    {
        var taken = new List<PointUm>();
        foreach (
            var place in candidates.Where(place =>
                taken.TrueForAll(other => other.DistanceTo(place) > separationUm - 1e-6)
            )
        )
            taken.Add(place);
        return taken;
    }
}
