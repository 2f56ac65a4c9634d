using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Models.Flicker;
using Rig.Recordings.Log;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>One unit's response to the chirp, beside the responses that its models of flicker predict.</summary>
/// <remarks>
/// The chirp is read back from the stored scene, and put in the form of the noise to which the models were fitted: the
/// same bins, and contrast in standard deviations of that noise. The models are not fitted again.
/// </remarks>
internal sealed class ChirpPrediction
{
    // Guards against dividing by the contrast of a noise that had none.
    private const double LowestNoiseContrast = 1e-6;

    private ChirpPrediction(FlickerFit fit, List<Trial> trials, int unit, Chirp chirp, double frameHz)
    {
        var ln = fit[FlickerKind.Ln].Model;
        BinSeconds = ln.BinSeconds;
        BestSuppressive = fit.BestSuppressive.Model.Kind;

        var epoch = trials[0].Epoch;
        var framesPerBin = Math.Max(1, (int)Math.Round(BinSeconds * frameHz));
        var stimulus = BinnedStimulus(epoch, framesPerBin, ln.Contrast);
        var bins = stimulus.Length;
        var counts = trials.ConvertAll(trial =>
            FrameBins.SpikeCounts(trial, unit, epoch.OnsetFrame, framesPerBin, bins)
        );
        Psth = SpikeScores.Psth(counts);
        ExpectedCounts = [.. fit.Models.Select(scored => scored.Model.ExpectedCounts(stimulus))];

        FrequencySweepBins = BinAt(chirp.SweepStartS)..BinAt(chirp.SweepStartS + chirp.SweepS);
        ContrastSweepBins = BinAt(chirp.RampStartS)..BinAt(chirp.RampStartS + chirp.SweepS);
        Scores = [.. ExpectedCounts.Select(Score)];
    }

    /// <summary>The length of a bin, which is that of one update of the noise.</summary>
    public double BinSeconds { get; }

    /// <summary>The suppressive model that did best on the noise.</summary>
    public FlickerKind BestSuppressive { get; }

    /// <summary>The unit's mean spike count in each bin from the chirp's onset.</summary>
    public double[] Psth { get; }

    /// <summary>Each model's spike count in those bins, in the order of <see cref="FlickerKind"/>.</summary>
    public IReadOnlyList<double[]> ExpectedCounts { get; }

    /// <summary>The bins during which the frequency rises.</summary>
    public Range FrequencySweepBins { get; }

    /// <summary>The bins during which the contrast rises.</summary>
    public Range ContrastSweepBins { get; }

    /// <summary>How well each model does, in the order of <see cref="FlickerKind"/>.</summary>
    public IReadOnlyList<SweepScores> Scores { get; }

    /// <summary>Predicts a unit's response, or says why that cannot be done.</summary>
    /// <param name="fit">The unit's models, or null if it has none.</param>
    /// <param name="trials">The trials that were shown to their end.</param>
    /// <param name="unit">The unit whose spikes are counted.</param>
    /// <param name="chirp">The protocol that was shown, which says when the sweeps start and end.</param>
    /// <param name="frameHz">The display's frame rate.</param>
    public static Fit<ChirpPrediction> Of(FlickerFit? fit, List<Trial> trials, int unit, Chirp chirp, double frameHz)
    {
        if (fit is null)
            return Fit.TooLittleData<ChirpPrediction>("needs a good fit to full-field noise from an earlier step");
        if (trials.Count == 0 || trials[0].IsCharge(unit))
            return Fit.TooLittleData<ChirpPrediction>("needs a whole trial of spikes");

        var prediction = new ChirpPrediction(fit, trials, unit, chirp, frameHz);
        var lnScores = prediction.Scores[(int)FlickerKind.Ln];
        if (lnScores.FrequencySweepR2 is null && lnScores.ContrastSweepR2 is null)
            return Fit.NoResponse<ChirpPrediction>("the response to both sweeps is constant");
        return Fit.Good(prediction, $"{trials.Count} trials");
    }

    /// <summary>The chirp's mean contrast in each bin, in standard deviations of the noise.</summary>
    private static double[] BinnedStimulus(EpochQueued epoch, int framesPerBin, double noiseContrast)
    {
        var stimulus = new double[epoch.StimulusFrames / framesPerBin];
        for (var bin = 0; bin < stimulus.Length; bin++)
        {
            var frames = Enumerable.Range(epoch.OnsetFrame + (bin * framesPerBin), framesPerBin);
            var meanContrast = frames.Average(frame => ContrastAt(epoch.Scene, frame));
            stimulus[bin] = meanContrast / Math.Max(LowestNoiseContrast, noiseContrast);
        }
        return stimulus;
    }

    private static double ContrastAt(Scene scene, int frame)
    {
        var shown = scene.Layers.LastOrDefault(layer => frame >= layer.StartFrame && frame < layer.EndFrame);
        return shown is null ? 0 : shown.Contrast.At(frame - shown.StartFrame);
    }

    private int BinAt(double seconds) => Math.Min(Psth.Length, (int)Math.Round(seconds / BinSeconds));

    private SweepScores Score(double[] expected)
    {
        var frequencyR2 = SpikeScores.ExplainedVariance(Psth[FrequencySweepBins], expected[FrequencySweepBins]);
        var contrastR2 = SpikeScores.ExplainedVariance(Psth[ContrastSweepBins], expected[ContrastSweepBins]);
        return new SweepScores(frequencyR2, contrastR2);
    }
}
