using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>Measures how well fitted flicker models predict one cell's spikes.</summary>
/// <remarks>
/// The feedback model draws its own spikes, so it is run many times: each run is scored, and so is their mean. The
/// other models are run once.
/// </remarks>
/// <param name="data">The stimulus, and the cell's spike counts.</param>
/// <param name="trainingBins">The indices of the bins that the models were fitted to, in rising order.</param>
/// <param name="heldOutBins">The indices of the bins that were kept for scoring, in rising order.</param>
internal sealed class FlickerScorer(FlickerData data, int[] trainingBins, int[] heldOutBins)
{
    // There are many more training bins than held-out ones, so a few runs of the feedback model are enough.
    private const int FeedbackTrainingRuns = 3;

    // A score's error is from the scatter between trials or, if they are too few to show one, between equal blocks.
    private const int FewestTrialsForScatter = 5;
    private const int BlocksInPlaceOfTrials = 10;

    /// <summary>Scores a model on the held-out bins, the training bins and the PSTH of the frozen noise.</summary>
    public ScoredModel Score(FlickerModel model, double[]? filterErrors)
    {
        var drive = model.Drive(data.Stimulus);
        var trials = heldOutBins.Length / data.HeldOutBinsPerTrial;
        var blocks = trials >= FewestTrialsForScatter ? trials : BlocksInPlaceOfTrials;

        var heldOutCounts = CountsIn(heldOutBins);
        var heldOutScore = new BitsPerSpikeScore(heldOutCounts, blocks);
        var meanExpected = new double[heldOutBins.Length];
        foreach (var expected in model.Runs(drive, heldOutBins, model.RunsToAverage))
        {
            heldOutScore.AddRun(expected);
            TensorPrimitives.Add<double>(meanExpected, expected, meanExpected);
        }
        TensorPrimitives.Divide(meanExpected, model.RunsToAverage, meanExpected);
        var meanRateBits = BitsPerSpikeScore.Of(heldOutCounts, [meanExpected], blocks);

        var trainingRunCount = model.Kind == FlickerKind.Feedback ? FeedbackTrainingRuns : 1;
        var trainingRuns = model.Runs(drive, trainingBins, trainingRunCount);
        var trainingBits = BitsPerSpikeScore.Of(CountsIn(trainingBins), trainingRuns, blocks);

        var expectedPsth = FrozenPsth(meanExpected);
        var recordedPsth = SpikeScores.Psth(data.FrozenTrials(data.Counts));
        return new ScoredModel(
            model,
            heldOutScore.Result(),
            meanRateBits.Value,
            trainingBits.Value,
            SpikeScores.PoissonExplainedVariance(recordedPsth, expectedPsth),
            filterErrors,
            expectedPsth
        );
    }

    private double[] CountsIn(int[] bins) => Array.ConvertAll(bins, bin => data.Counts[bin]);

    /// <summary>Averages a value for each held-out bin over the repeats of the frozen noise.</summary>
    private double[] FrozenPsth(double[] heldOutValues)
    {
        var series = new double[data.Counts.Length];
        for (var i = 0; i < heldOutBins.Length; i++)
            series[heldOutBins[i]] = heldOutValues[i];
        return SpikeScores.Psth(data.FrozenTrials(series));
    }
}
