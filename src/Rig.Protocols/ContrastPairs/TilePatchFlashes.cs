using Rig.Core;
using Rig.Experiments.Protocols;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>The flashes of <see cref="LocalContrastPairs"/>, and a unit's responses to those at one place.</summary>
/// <remarks>
/// One trial holds many flashes, so its conditions cannot describe them. They are read back from its scene instead, in
/// which each layer is a tile patch whose place and contrasts change at every flash. Places here are measured from the
/// display's centre, as receptive fields are.
/// </remarks>
internal sealed class TilePatchFlashes
{
    // Responses are binned once for each trial, so a flash's window is rounded to bins of this length.
    private const double BinSeconds = 0.005;

    // Along each axis, the eight neighbours of a place are at most one side away, and all others at least two.
    private const double NeighbourReachInSides = 1.5;

    private readonly IReadOnlyList<Trial> trials;
    private readonly List<Flash> flashes = [];
    private readonly HashSet<PointUm> places;
    private readonly double sideUm;

    /// <summary>Reads the flashes from trials that are in the order shown.</summary>
    public TilePatchFlashes(IReadOnlyList<Trial> trials)
    {
        this.trials = trials;
        foreach (var (trialIndex, trial) in trials.Index())
        {
            // All the layers have the same tiles and timing.
            var layers = trial.Epoch.Scene.Layers;
            var firstLayer = layers[0];
            var tiles = (TilePattern)firstLayer.Pattern;
            sideUm = TilePatch.TilesPerSide * tiles.TileUm;

            var framesPerFlash = tiles.A.Hold;
            var endFrame = Math.Min(firstLayer.EndFrame, trial.FrameCount);
            for (var frame = firstLayer.StartFrame; frame < endFrame; frame += framesPerFlash)
            {
                var tilePatches = TilePatchesAt(layers, layerFrame: frame - firstLayer.StartFrame, trial.MovedBy);
                flashes.Add(new Flash(trialIndex, trial.FrameSeconds(frame), tilePatches));
            }
        }
        places = [.. flashes.SelectMany(flash => flash.TilePatches).Select(tilePatch => tilePatch.Place)];
    }

    /// <summary>The nearest place that has had a tile patch; null if none is within a tile patch's side.</summary>
    public PointUm? NearestPlace(PointUm point)
    {
        var nearPlaces = places.Where(place => place.DistanceTo(point) < sideUm).ToList();
        if (nearPlaces.Count == 0)
            return null;
        return nearPlaces.MinBy(place => place.DistanceTo(point));
    }

    /// <summary>
    /// A unit's response, in spikes or pC, to each flash with a tile patch at this place. A flash with none there or
    /// next to it counts as the pair (0, 0). Other flashes are left out, as is any whose window was not recorded whole.
    /// </summary>
    public IEnumerable<(double A, double B, double Response)> Responses(PointUm place, int unit, double windowSeconds)
    {
        var windowBins = (int)Math.Round(windowSeconds / BinSeconds);
        var ratesByTrial = trials.Select(trial => trial.Course(BinSeconds, unit)).ToList();
        foreach (var flash in flashes)
        {
            if (ContrastsAt(place, flash) is not { } contrasts)
                continue;

            // The window of a trial's last flash reaches into the next trial.
            IEnumerable<double> rates = ratesByTrial[flash.TrialIndex];
            if (IsFollowedAtOnce(flash.TrialIndex))
                rates = rates.Concat(ratesByTrial[flash.TrialIndex + 1]);

            var firstBin = (int)Math.Round(flash.OnsetSeconds / BinSeconds);
            var window = rates.Skip(firstBin).Take(windowBins).ToArray();
            if (window.Length == windowBins)
                yield return (contrasts.A, contrasts.B, window.Sum() * BinSeconds);
        }
    }

    private static List<TilePatch> TilePatchesAt(IReadOnlyList<Layer> layers, int layerFrame, PointUm movedBy)
    {
        var tilePatches = new List<TilePatch>();
        foreach (var layer in layers.Where(layer => layer.Opacity.At(layerFrame) > 0))
        {
            var tiles = (TilePattern)layer.Pattern;
            var place = new PointUm(layer.XUm.At(layerFrame), layer.YUm.At(layerFrame)) + movedBy;
            var contrasts = new ContrastPair(tiles.A.At(layerFrame), tiles.B.At(layerFrame));
            tilePatches.Add(new TilePatch(place, contrasts));
        }
        return tilePatches;
    }

    /// <summary>What a flash shows at a place; null if the place is blank but a neighbour is not.</summary>
    private ContrastPair? ContrastsAt(PointUm place, Flash flash)
    {
        var atPlace = flash.TilePatches.Find(tilePatch => tilePatch.Place == place);
        if (atPlace is not null)
            return atPlace.Contrasts;

        var hasNeighbour = flash.TilePatches.Exists(tilePatch => AreNeighbours(tilePatch.Place, place));
        return hasNeighbour ? null : ContrastPair.Blank;
    }

    private bool AreNeighbours(PointUm place, PointUm other)
    {
        var largerOffsetUm = Math.Max(Math.Abs(place.X - other.X), Math.Abs(place.Y - other.Y));
        return largerOffsetUm < NeighbourReachInSides * sideUm;
    }

    private bool IsFollowedAtOnce(int trialIndex)
    {
        if (trialIndex + 1 >= trials.Count)
            return false;

        var trial = trials[trialIndex];
        var nextOnsetSeconds = (trials[trialIndex + 1].OnsetSample - trial.OnsetSample) / trial.SampleRateHz;
        var gapSeconds = nextOnsetSeconds - trial.EndSeconds;
        return Math.Abs(gapSeconds) < BinSeconds;
    }

    /// <summary>The tile patches that come on together, at a time that is counted from their trial's onset.</summary>
    private sealed record Flash(int TrialIndex, double OnsetSeconds, List<TilePatch> TilePatches);
}
