using Rig.Core;
using Rig.Core.Generators;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>
/// Measures how cells combine two contrasts, as <see cref="ContrastPairs"/> does, but with tile patches so small that
/// they leave most of a cell's surround at the background.
/// </summary>
/// <remarks>
/// A tile patch is a checkerboard of 2 × 2 tiles. Each flash scatters tile patches over the display, far apart and each
/// with a random pair of contrasts. One repeat is a single epoch in which these flashes follow each other with no gap.
/// The analysis needs each unit's receptive field, so a step of checkerboard noise must come first.
/// </remarks>
[Protocol(
    "local-contrast-pairs",
    "Flashes small patches of 2 × 2 tiles all over the display, each with its own pair of contrasts "
        + "(Karamanlis and Gollisch 2021)."
)]
public sealed record LocalContrastPairs : TrialProtocol
{
    // Places that are exactly the least distance apart must not be refused because of rounding.
    private const double DistanceToleranceUm = 1e-6;

    /// <summary>Makes the protocol with 100 repeats, since a cell is stimulated in few of the flashes.</summary>
    public LocalContrastPairs() => Repeats = 100;

    /// <summary>The size of a tile in µm. A tile patch is twice as wide.</summary>
    [Parameter("Side of a tile, rounded to whole pixels.", 10, 100_000)]
    public double TileUm { get; init; } = 105;

    /// <summary>The spacing in µm that keeps other tile patches out of a cell's surround. They never overlap.</summary>
    [Parameter("Least distance between the centres of patches shown together.", 100, 100_000)]
    public double SeparationUm { get; init; } = 630;

    /// <summary>The number of spokes of the polar grid from which the pairs of contrasts are drawn.</summary>
    [Parameter("Directions in the plane of the two contrasts.", 1, 360)]
    public int Angles { get; init; } = 8;

    /// <summary>The number of pairs on each spoke. A single one lies at a distance of 1.</summary>
    [Parameter("Evenly spaced distances in that plane, up to 1.", 1, 100)]
    public int Radii { get; init; } = 5;

    /// <summary>The value of √(A² + B²) for the weakest pair on each spoke, in Weber contrast.</summary>
    [Parameter("The smallest distance.", 0, 1)]
    public double LeastRadius { get; init; } = 0.2;

    /// <summary>How long each flash lasts, in ms. It is rounded to whole frames, and is at least one.</summary>
    [Parameter("Length of a flash; the next follows at once.", 1, 60_000)]
    public double FlashMs { get; init; } = 200;

    /// <summary>The number of flashes in one epoch. Every flash has new places and new contrasts.</summary>
    [Parameter("Flashes in each repeat, all drawn afresh.", 1, 10_000)]
    public int Flashes { get; init; } = 50;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => ContrastPairAnalysis.Local(set);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var pairs = ContrastPair.PolarGrid(Angles, Radii, LeastRadius);
        var sideUm = TilePatch.TilesPerSide * rig.Screen.WholePixelsUm(TileUm);
        var places = PlacesOnDisplay(rig, sideUm);
        if (places.Count == 0)
            throw new InputException(rig.Place, $"a patch of {sideUm:0} µm does not fit on the display");

        var leastDistanceUm = Math.Max(SeparationUm, sideUm);
        var framesPerFlash = Math.Max(1, rig.Screen.FramesIn(FlashMs.Ms()));
        var duration = (Flashes * framesPerFlash / rig.Screen.FrameHz).Seconds();
        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            var flashes = new List<List<TilePatch>>();
            for (var flash = 0; flash < Flashes; flash++)
                flashes.Add(ScatterTilePatches(places, leastDistanceUm, pairs, rig.Random));

            var layerCount = flashes.Max(tilePatches => tilePatches.Count);
            var layers = Enumerable.Range(0, layerCount).Select(index => Layer(flashes, index, sideUm));
            yield return new Stimulus(duration, layers);
        }
    }

    /// <summary>Makes one flash. It tries every place in a random order, and takes each that still has room.</summary>
    private static List<TilePatch> ScatterTilePatches(
        List<PointUm> places,
        double leastDistanceUm,
        List<ContrastPair> pairs,
        SeededRandom random
    )
    {
        var tilePatches = new List<TilePatch>();
        foreach (var place in random.Shuffled(places))
        {
            var hasRoom = tilePatches.TrueForAll(other =>
                other.Place.DistanceTo(place) > leastDistanceUm - DistanceToleranceUm
            );
            if (!hasRoom)
                continue;

            var contrasts = pairs[random.Below(pairs.Count)];
            tilePatches.Add(new TilePatch(place, contrasts));
        }
        return tilePatches;
    }

    /// <summary>The places, from the protocol's centre, at which a whole tile patch is on the display.</summary>
    private List<PointUm> PlacesOnDisplay(Experiment rig, double sideUm)
    {
        var screen = rig.Screen;
        var centre = Centre ?? rig.Centre;

        // The grid is one tile patch wide, so the tiles lie where those of the full-field checkerboard do.
        // It reaches far enough to cover the display from a centre anywhere on it.
        var reach = (int)Math.Ceiling((screen.WidthUm + screen.HeightUm) / sideUm);
        var places = new List<PointUm>();
        for (var column = -reach; column < reach; column++)
        {
            for (var row = -reach; row < reach; row++)
            {
                var place = new PointUm(column * sideUm, row * sideUm);
                if (screen.Cover(centre + place, sideUm, sideUm).Whole)
                    places.Add(place);
            }
        }
        return places;
    }

    /// <summary>
    /// The visual that shows the tile patch with this index in every flash, by jumping from place to place. It is
    /// transparent during a flash that has too few tile patches.
    /// </summary>
    private Visual Layer(List<List<TilePatch>> flashes, int index, double sideUm)
    {
        Signal ByFlash(Func<TilePatch, double> valueOf)
        {
            var values = flashes.Select(tilePatches => index < tilePatches.Count ? valueOf(tilePatches[index]) : 0);
            return Signal.Steps(values, FlashMs.Ms());
        }

        var contrastA = ByFlash(tilePatch => tilePatch.Contrasts.A);
        var contrastB = ByFlash(tilePatch => tilePatch.Contrasts.B);
        var xUm = ByFlash(tilePatch => tilePatch.Place.X);
        var yUm = ByFlash(tilePatch => tilePatch.Place.Y);
        var opacity = ByFlash(_ => 1);
        return new Tiles(TileUm, contrastA, contrastB).WithinRectangle(sideUm, sideUm).Moving(xUm, yUm).Faded(opacity);
    }
}
