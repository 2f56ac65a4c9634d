using Rig.Experiments.Protocols;
using Rig.Models.Cells;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>Fits the independent, shared and stacked models to noise on the centre and the surround.</summary>
/// <remarks>
/// The contrasts are read back from each trial's scene. They and the response are averaged in the same bins, each a
/// whole number of frames and about 1/60 s long. <see cref="CentreSurroundComparison"/> then takes the linear filters
/// from the trials of each region alone, and fits the three models to the trials of both together.
/// </remarks>
internal static class CentreSurroundAnalysis
{
    private const double WantedBinHz = 60;
    private const double FilterSeconds = 0.4;

    /// <summary>Fits and draws the models of every unit, and compares the units' scores.</summary>
    public static Findings Analyse(TrialSet set)
    {
        var findings = new Findings();
        var trials = set.Whole();
        if (trials.Count == 0)
            return findings;

        var framesPerBin = Math.Max(1, (int)Math.Round(set.Screen.FrameHz / WantedBinHz));
        var binSeconds = framesPerBin / set.Screen.FrameHz;
        var filterBins = (int)Math.Ceiling(FilterSeconds / binSeconds);

        var scores = new List<(double IndependentR2, double SharedR2)>();
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var binnedTrials = trials.ConvertAll(trial => Bin(trial, unit, framesPerBin, binSeconds));
            var earlierFit = set.Known.Of<CentreSurroundComparison>(unit);
            var fit = CentreSurroundComparison.Of(binnedTrials, filterBins, earlierFit, set.Cancel);
            findings.Add("centre-surround", unit, fit, StoredNumbers);
            if (!fit.IsGood)
            {
                findings.Show(unit, () => TrialOverview.Responses(trials, unit, [RegionCondition.Key]).First());
                continue;
            }

            var independent = ModelOf(fit.Value, CentreSurroundKind.Independent);
            var shared = ModelOf(fit.Value, CentreSurroundKind.Shared);
            scores.Add((independent.HeldOutR2, shared.HeldOutR2));

            var rateUnit = trials[0].IsCharge(unit) ? "pA inward" : "spikes/s";
            var figures = new CentreSurroundFigures(binSeconds, rateUnit);
            findings.Show(unit, () => figures.Filters(fit.Value));
            findings.Show(unit, () => figures.Predictions(fit.Value, fit.Reason));
        }

        if (scores.Count > 1)
            findings.Show(CentreSurroundFigures.SharedAgainstIndependent(scores));
        return findings;
    }

    private static CentreSurroundModel ModelOf(CentreSurroundComparison comparison, CentreSurroundKind kind) =>
        comparison.Models[(int)kind];

    private static object StoredNumbers(CentreSurroundComparison comparison)
    {
        var shared = ModelOf(comparison, CentreSurroundKind.Shared);
        return new
        {
            IndependentR2 = ModelOf(comparison, CentreSurroundKind.Independent).HeldOutR2,
            SharedR2 = shared.HeldOutR2,
            StackedR2 = ModelOf(comparison, CentreSurroundKind.Stacked).HeldOutR2,
            comparison.SharedAdvantage,
            SurroundWeight = shared.Parameters[^1],
        };
    }

    private static CentreSurroundTrial Bin(Trial trial, int unit, int framesPerBin, double binSeconds)
    {
        var binCount = trial.Epoch.StimulusFrames / framesPerBin;

        // The disc is the first layer and the ring is the last. A trial of one region has only that region's layer.
        var layers = trial.Epoch.Scene.Layers;
        var centre = trial.IsOfRegion(Region.Surround) ? null : MeanContrasts(layers[0], binCount, framesPerBin);
        var surround = trial.IsOfRegion(Region.Centre) ? null : MeanContrasts(layers[^1], binCount, framesPerBin);

        // The filters take up the response's latency, so the bins are not moved to allow for it.
        var edgeFrames = Enumerable.Range(0, binCount + 1).Select(bin => bin * framesPerBin);
        var responses = trial.ResponsesBetweenFrames(edgeFrames, unit, lagSeconds: 0);
        var rates = Array.ConvertAll(responses, response => response / binSeconds);
        return new CentreSurroundTrial(centre, surround, rates);
    }

    private static double[] MeanContrasts(Layer layer, int binCount, int framesPerBin)
    {
        var means = new double[binCount];
        for (var bin = 0; bin < binCount; bin++)
        {
            var frames = Enumerable.Range(bin * framesPerBin, framesPerBin);
            means[bin] = frames.Average(frame => (double)layer.Contrast.At(frame));
        }
        return means;
    }
}
