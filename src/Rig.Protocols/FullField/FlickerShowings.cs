using Rig.Models.Flicker;
using Rig.Stimuli.Noise;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>Turns showings of full-field noise into one series of updates, with each unit's spikes in them.</summary>
/// <remarks>
/// The noise is made again from its stored seeds. Showings of different noise are put end to end. Each but the last is
/// padded to whole repeats with bins that are left out, so the running and the frozen blocks keep their places. Only
/// whole frozen blocks go into the PSTH. So a block that is not the first showing's noise has its first bin left out,
/// and serves as held-out noise and nothing more.
/// </remarks>
internal sealed class FlickerShowings
{
    private readonly List<Trial> trials;

    /// <summary>Takes at least one trial. Of those that had the same noise, only one is used.</summary>
    public FlickerShowings(IReadOnlyList<Trial> shown) =>
        trials = [.. shown.GroupBy(trial => PatternOf(trial).Seed).Select(Longest)];

    /// <summary>The number of showings that are used.</summary>
    public int Count => trials.Count;

    /// <summary>Whether they all have the same frozen block, or none.</summary>
    public bool ShareFrozenBlock =>
        PatternOf(trials[0]).FrozenUpdates == 0 || trials.DistinctBy(trial => PatternOf(trial).FrozenSeed).Count() == 1;

    /// <summary>The length of a filter in bins.</summary>
    public static int LagsIn(double filterSeconds, double binSeconds) =>
        (int)Math.Clamp(Math.Round(filterSeconds / binSeconds), FlickerFit.FewestLags, FlickerFit.MostLags);

    /// <summary>For each unit, the noise as far as it was shown and the spikes in each of its updates.</summary>
    public List<FlickerData> Read(IReadOnlyList<int> units, double frameHz, double filterSeconds)
    {
        var pattern = PatternOf(trials[0]);
        var binSeconds = pattern.Hold / frameHz;
        var lags = LagsIn(filterSeconds, binSeconds);

        var stimulus = new List<double>();
        var leftOut = new List<bool>();
        var countsOfUnits = units.Select(_ => new List<double>()).ToList();
        foreach (var trial in trials)
        {
            var padding = PaddingAfter(stimulus.Count, pattern);
            var values = ValuesShownIn(trial);
            var edgesSeconds = FrameBins.EdgesSeconds(trial, LayerOf(trial).StartFrame, pattern.Hold, values.Length);

            // The light before a later showing was not that of the bins which now come before it.
            var firstUsableBin = stimulus.Count > 0 ? lags : 0;
            var areLeftOut = values.Select(
                (_, bin) =>
                    bin < firstUsableBin
                    || StartsOtherFrozenBlock(trial, bin)
                    || IsNearGap(trial, edgesSeconds, bin, lags)
            );
            leftOut.AddRange([.. padding.Select(_ => true), .. areLeftOut]);
            stimulus.AddRange([.. padding, .. values]);
            foreach (var (unit, counts) in units.Zip(countsOfUnits))
            {
                counts.AddRange(padding);
                counts.AddRange(FlickerData.Count(edgesSeconds, trial.HasSpikes(unit) ? trial.SpikeTimes(unit) : []));
            }
        }

        var contrast = LayerOf(trials[0]).Contrast.At(frame: 0);
        var shared = new FlickerData(
            [.. stimulus],
            Counts: [],
            binSeconds,
            contrast,
            pattern.RunningUpdates,
            pattern.FrozenUpdates
        )
        {
            LeftOut = leftOut.Contains(true) ? [.. leftOut] : null,
        };
        return countsOfUnits.ConvertAll(counts => shared with { Counts = [.. counts] });
    }

    private static Layer LayerOf(Trial trial) => trial.Epoch.Scene.Layers[0];

    private static NoisePattern PatternOf(Trial trial) => (NoisePattern)LayerOf(trial).Pattern;

    /// <summary>
    /// A trial that was shown again after a fault had the same noise, so one showing is enough. Of those that were
    /// observed for equally long, this gives the last, which had no fault unless they all did.
    /// </summary>
    private static Trial Longest(IEnumerable<Trial> alike) =>
        alike.Reverse().MaxBy(trial => Math.Round(trial.ObservedSeconds(trial.StartSeconds, trial.EndSeconds)))!;

    /// <summary>The zeros that bring so many bins up to whole repeats.</summary>
    private static double[] PaddingAfter(int bins, NoisePattern pattern)
    {
        var repeatBins = pattern.FrozenUpdates > 0 ? pattern.RunningUpdates + pattern.FrozenUpdates : 1;
        return new double[(repeatBins - (bins % repeatBins)) % repeatBins];
    }

    private static double[] ValuesShownIn(Trial trial)
    {
        var layer = LayerOf(trial);
        var pattern = PatternOf(trial);
        var framesShown = Math.Max(0, Math.Min(layer.EndFrame, trial.FrameCount) - layer.StartFrame);

        // Full-field noise has a single check.
        var noise = new NoiseSequence(pattern);
        var values = new double[framesShown / pattern.Hold];
        for (var update = 0; update < values.Length; update++)
            values[update] = noise.At(update)[0];
        return values;
    }

    private bool StartsOtherFrozenBlock(Trial trial, int bin)
    {
        var pattern = PatternOf(trial);
        var isOtherNoise = pattern.FrozenUpdates > 0 && pattern.FrozenSeed != PatternOf(trials[0]).FrozenSeed;
        return isOtherNoise && bin % (pattern.RunningUpdates + pattern.FrozenUpdates) == pattern.RunningUpdates;
    }

    /// <summary>Whether a bin's own spikes are unknown, or those in the filter's length before it.</summary>
    private static bool IsNearGap(Trial trial, double[] edgesSeconds, int bin, int lags) =>
        !trial.IsObserved(edgesSeconds[Math.Max(0, bin - lags)], edgesSeconds[bin + 1]);
}
