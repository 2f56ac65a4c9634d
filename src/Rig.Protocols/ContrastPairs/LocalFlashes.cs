using Rig.Core;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>The flashes of scattered patches of tiles, read back from the steps of their scenes' tracks.</summary>
internal sealed class LocalFlashes
{
    private const double BinSeconds = 0.005;
    private readonly IReadOnlyList<Trial> trials;
    private readonly List<(int Trial, double Seconds, Patch[] Patches)> flashes = [];
    private readonly HashSet<PointUm> places;
    private readonly double sideUm;

    public LocalFlashes(IReadOnlyList<Trial> trials)
    {
        this.trials = trials;
        foreach (var (index, trial) in trials.Index())
        {
            var layers = trial.Epoch.Scene.Layers;
            var (first, tiles) = (layers[0], (TilePattern)layers[0].Pattern);
            sideUm = 2 * tiles.TileUm;
            for (
                var frame = 0;
                first.StartFrame + frame < Math.Min(first.EndFrame, trial.FrameCount);
                frame += tiles.A.Hold
            )
                flashes.Add((index, trial.FrameSeconds(first.StartFrame + frame), PatchesAt(layers, frame)));
        }
        places = [.. flashes.SelectMany(flash => flash.Patches).Select(patch => patch.Place)];
    }

    /// <summary>The middle of the patch that covers a point, or null.</summary>
    public PointUm? NearestPlace(PointUm point) =>
        places
            .Where(place => place.DistanceTo(point) < sideUm)
            .Select(place => (PointUm?)place)
            .MinBy(place => place!.Value.DistanceTo(point));

    /// <summary>To each flash of the patch at a place, and as (0, 0) to each flash with no patch on it or next to it.</summary>
    public IEnumerable<(double A, double B, double Response)> Responses(PointUm place, int unit, double windowSeconds)
    {
        var bins = (int)Math.Round(windowSeconds / BinSeconds);
        var courses = trials.Select(trial => trial.Course(BinSeconds, unit)).ToList();
        foreach (var (trial, seconds, patches) in flashes)
        {
            var near = Array.Find(patches, patch =>
                Math.Max(Math.Abs(patch.Place.X - place.X), Math.Abs(patch.Place.Y - place.Y)) < 1.5 * sideUm
            );
            if (
                near is not null
                && near.Place != place
                && (near = Array.Find(patches, patch => patch.Place == place)) is null
            )
                continue;
            // The window of an epoch's last flash runs on into the next epoch, if that follows at once.
            var window = courses[trial]
                .Concat(RunsOn(trial) ? courses[trial + 1] : [])
                .Skip((int)Math.Round(seconds / BinSeconds))
                .Take(bins)
                .ToArray();
            if (window.Length == bins)
                yield return (near?.A ?? 0, near?.B ?? 0, window.Sum() * BinSeconds);
        }
    }

    private static Patch[] PatchesAt(IReadOnlyList<Layer> layers, int frame) =>
        [
            .. from layer in layers
            where layer.Opacity.At(frame) > 0
            let tiles = (TilePattern)layer.Pattern
            select new Patch(
                new PointUm(layer.XUm.At(frame), layer.YUm.At(frame)),
                tiles.A.At(frame),
                tiles.B.At(frame)
            ),
        ];

    private bool RunsOn(int trial) =>
        trial + 1 < trials.Count
        && Math.Abs(
            ((trials[trial + 1].OnsetSample - trials[trial].OnsetSample) / trials[trial].SampleRateHz)
                - trials[trial].EndSeconds
        ) < BinSeconds;

    private sealed record Patch(PointUm Place, double A, double B);
}
