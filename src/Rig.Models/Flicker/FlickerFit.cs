using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>A fitted model and how well it does. The feedback model is scored on spikes of its own.</summary>
/// <param name="BitsPerSpike">On the held-out bins; with feedback, the mean of each run's score.</param>
/// <param name="MeanRateBitsPerSpike">The score of the runs' mean, which their randomness does not lower. Without feedback it is the same.</param>
/// <param name="PoissonExplainedVariance">Of the frozen block's PSTH; null without one.</param>
/// <param name="FilterErrors">The standard error of the excitatory filter at each lag; null if the data leave it undetermined.</param>
/// <param name="FrozenCounts">Expected in each bin of the frozen block.</param>
public sealed record ScoredModel(
    FlickerModel Model,
    Estimate BitsPerSpike,
    double MeanRateBitsPerSpike,
    double TrainingBitsPerSpike,
    double? PoissonExplainedVariance,
    double[]? FilterErrors,
    double[] FrozenCounts
);

/// <summary>The LN, subtractive, divisive and feedback models of one cell (Shahidi et al. 2025).</summary>
/// <param name="Models">In the order of <see cref="FlickerKind"/>.</param>
public sealed record FlickerFit(IReadOnlyList<ScoredModel> Models, FlickerData Data)
{
    /// <summary>A filter needs a few lags before the five of its tail.</summary>
    public const int FewestLags = 8;
    public const int MostLags = 200;

    private const int FewestHeldOutSpikes = 20;
    private const int TrainingRuns = 3;

    // In nats for each spike. The first is about the paper's 0.01% of the cost.
    private const double StartTolerance = 1e-4;
    private const double FinalTolerance = 5e-6;

    public ScoredModel this[FlickerKind kind] => Models[(int)kind];

    /// <summary>The kind that the cell is most like. The paper's score would pass over feedback even in a cell that has it.</summary>
    public ScoredModel Best => Models.MaxBy(scored => scored.MeanRateBitsPerSpike)!;

    /// <summary>By the paper's score.</summary>
    public ScoredModel BestSuppressive => Models.Skip(1).MaxBy(scored => scored.BitsPerSpike.Value)!;

    /// <param name="earlier">If its bins and lags are the same, each model starts from it instead of from the paper's five starts.</param>
    public static Fit<FlickerFit> Of(
        FlickerData data,
        int lags,
        FlickerFit? earlier = null,
        CancellationToken cancel = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(lags, FewestLags);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(lags, MostLags);
        ArgumentOutOfRangeException.ThrowIfNotEqual(data.Counts.Length, data.Stimulus.Length);
        int[] training = data.Bins(heldOut: false, lags),
            heldOut = data.Bins(heldOut: true, lags);
        double spikes = training.Sum(bin => data.Counts[bin]),
            heldOutSpikes = heldOut.Sum(bin => data.Counts[bin]);
        if (training.Length < 40 * lags || heldOut.Length < 50)
            return Fit.TooLittleData<FlickerFit>(
                $"{training.Length} bins to fit and {heldOut.Length} to score are too few"
            );
        if (spikes + heldOutSpikes == 0)
            return Fit.NoResponse<FlickerFit>("no spikes");
        if (spikes < 10 * lags || heldOutSpikes < FewestHeldOutSpikes)
            return Fit.TooLittleData<FlickerFit>(
                $"{spikes:0} spikes to fit and {heldOutSpikes:0} to score are too few"
            );
        if (SpikeTriggered.Of(data, lags) is var triggered && !triggered.IsGood)
            return Fit.TooLittleData<FlickerFit>(triggered.Reason);
        if (
            earlier?.Best.Model is { } old
            && (old.Excitation.Filter.Length != lags || Math.Abs((old.BinSeconds / data.BinSeconds) - 1) > 0.01)
        )
            earlier = null;

        var (likelihood, meanCount) = (new FlickerLikelihood(data, training, lags), spikes / training.Length);
        var (starts, models) = (new FlickerStarts(data, triggered.Value, meanCount), new List<ScoredModel>());
        foreach (var kind in Enum.GetValues<FlickerKind>())
        {
            var scoring = new FisherScoring(likelihood, new ModelLayout(kind, lags, data, meanCount), cancel);
            FlickerModel[] from = earlier is null ? starts.Published(kind) : [earlier[kind].Model];
            var best = from.Concat(models.Take(1).Select(ln => starts.FromLn(ln.Model, kind)))
                .Select(start => scoring.Improve(start, StartTolerance * spikes))
                .MinBy(result => result.Cost)
                .Model;
            best = Oriented(scoring.Improve(best, FinalTolerance * spikes).Model, triggered.Value.Average);
            models.Add(Score(best, scoring.FilterErrors(best), data, training, heldOut));
            if (!(models[0].BitsPerSpike.Lower95 > 1e-3))
                return Fit.NoResponse<FlickerFit>(
                    "the LN model predicts held-out spikes no better than a constant rate"
                );
        }
        return Fit.Good(new FlickerFit(models, data), $"{spikes:0} spikes to fit and {heldOutSpikes:0} to score");
    }

    /// <summary>
    /// A subtractive model predicts the same with its branches swapped and mirrored, since less suppression is more excitation.
    /// Of the two forms, this gives the one whose excitation is more like the spike-triggered average.
    /// </summary>
    internal static FlickerModel Oriented(FlickerModel model, double[] average)
    {
        if (
            model is not { Kind: FlickerKind.Subtractive, Excitation: var excitation, Suppression: { } suppression }
            || TensorPrimitives.Dot<double>(excitation.Filter, average)
                >= -TensorPrimitives.Dot<double>(suppression.Filter, average)
        )
            return model;
        static Branch Mirrored(Branch branch) =>
            new(
                [.. branch.Filter.Select(weight => -weight)],
                [.. Enumerable.Reverse(branch.Weights).Select(weight => branch.Weights[^1] - weight)]
            );
        var rectifier = model.Rectifier with
        {
            Offset = model.Rectifier.Offset + excitation.Weights[^1] - suppression.Weights[^1],
        };
        return model with
        {
            Excitation = Mirrored(suppression),
            Suppression = Mirrored(excitation),
            Rectifier = rectifier,
        };
    }

    private static ScoredModel Score(
        FlickerModel model,
        double[]? errors,
        FlickerData data,
        int[] training,
        int[] heldOut
    )
    {
        var (drive, draws, sum) = (
            model.Drive(data.Stimulus),
            model.Kind == FlickerKind.Feedback,
            new double[heldOut.Length]
        );
        var runs = draws ? FlickerModel.FeedbackRuns : 1;
        double[] CountsIn(int[] bins) => Array.ConvertAll(bins, bin => data.Counts[bin]);
        double[] Keep(double[] run)
        {
            TensorPrimitives.Add<double>(sum, run, sum);
            return run;
        }
        // A block is a trial, unless there are too few to show a scatter.
        var blocks = heldOut.Length / data.HeldOutBins is >= 5 and var trials ? trials : 10;
        var bits = SpikeScores.BitsPerSpike(CountsIn(heldOut), model.Runs(drive, heldOut, runs).Select(Keep), blocks);
        var trainingBits = SpikeScores.BitsPerSpike(
            CountsIn(training),
            model.Runs(drive, training, draws ? TrainingRuns : 1),
            blocks
        );
        TensorPrimitives.Divide(sum, runs, sum);
        var meanRateBits = SpikeScores.BitsPerSpike(CountsIn(heldOut), [sum], blocks);
        var expected = new double[data.Counts.Length];
        for (var i = 0; i < heldOut.Length; i++)
            expected[heldOut[i]] = sum[i];
        var frozen = SpikeScores.Psth(data.FrozenTrials(expected));
        var explained = SpikeScores.PoissonExplainedVariance(SpikeScores.Psth(data.FrozenTrials(data.Counts)), frozen);
        return new ScoredModel(model, bits, meanRateBits.Value, trainingBits.Value, explained, errors, frozen);
    }
}
