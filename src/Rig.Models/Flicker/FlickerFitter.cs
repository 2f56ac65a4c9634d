using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>Fits flicker models of any kind to one cell's training bins.</summary>
/// <remarks>
/// The likelihood has several local maxima. So each start is improved roughly, and only the best result is then
/// improved until it has fully settled.
/// </remarks>
internal sealed class FlickerFitter
{
    // The first is about the 0.01% of the cost at which Shahidi et al. stop.
    private const double RoughToleranceNatsPerSpike = 1e-4;
    private const double FinalToleranceNatsPerSpike = 5e-6;

    private readonly FlickerData data;
    private readonly double[] spikeTriggeredAverage;
    private readonly FlickerFit? earlier;
    private readonly CancellationToken cancel;
    private readonly int lags;
    private readonly double trainingSpikes;
    private readonly double meanCount;
    private readonly FlickerLikelihood likelihood;
    private readonly FlickerStarts starts;

    /// <summary>Prepares the likelihood and the starts, which all kinds of model share.</summary>
    /// <param name="data">The stimulus, and the cell's spike counts.</param>
    /// <param name="trainingBins">The indices of the bins to fit, in rising order.</param>
    /// <param name="triggered">Gives the starting filters, and so the number of lags.</param>
    /// <param name="earlier">A fit to start from in place of the paper's five starts, or null.</param>
    /// <param name="cancel">Stops a fit.</param>
    public FlickerFitter(
        FlickerData data,
        int[] trainingBins,
        SpikeTriggered triggered,
        FlickerFit? earlier,
        CancellationToken cancel
    )
    {
        this.data = data;
        this.earlier = earlier;
        this.cancel = cancel;
        spikeTriggeredAverage = triggered.Average;
        lags = triggered.Average.Length;
        trainingSpikes = trainingBins.Sum(bin => data.Counts[bin]);
        meanCount = trainingSpikes / trainingBins.Length;
        likelihood = new FlickerLikelihood(data, trainingBins, lags);
        starts = new FlickerStarts(data, triggered, meanCount);
    }

    /// <summary>Fits one model, and gives the standard errors of its excitatory filter if it has any.</summary>
    /// <param name="kind">Which model to fit.</param>
    /// <param name="fittedLn">The cell's LN model, which gives one more start; null until that is fitted.</param>
    public (FlickerModel Model, double[]? FilterErrors) Fit(FlickerKind kind, FlickerModel? fittedLn)
    {
        var candidates = new List<FlickerModel>();
        if (earlier is null)
            candidates.AddRange(starts.Published(kind));
        else
            candidates.Add(earlier[kind].Model);
        if (fittedLn is not null)
            candidates.Add(starts.FromLn(fittedLn, kind));

        var optimiser = new FisherScoring(likelihood, new ModelLayout(kind, lags, data, meanCount), cancel);
        var rough = optimiser.BestOf(candidates, RoughToleranceNatsPerSpike * trainingSpikes);
        var settled = optimiser.Improve(rough, FinalToleranceNatsPerSpike * trainingSpikes).Model;

        var model = Oriented(settled, spikeTriggeredAverage);
        return (model, optimiser.FilterErrors(model));
    }

    /// <summary>
    /// A subtractive model predicts the same with its branches swapped and mirrored, since less suppression is more
    /// excitation. Of the two forms, this gives the one whose excitation is more like the spike-triggered average.
    /// Other kinds of model are returned as they are.
    /// </summary>
    internal static FlickerModel Oriented(FlickerModel model, double[] spikeTriggeredAverage)
    {
        var excitation = model.Excitation;
        var suppression = model.Suppression;
        if (model.Kind != FlickerKind.Subtractive || suppression is null)
            return model;

        var likeness = TensorPrimitives.Dot<double>(excitation.Filter, spikeTriggeredAverage);
        var likenessIfSwapped = -TensorPrimitives.Dot<double>(suppression.Filter, spikeTriggeredAverage);
        if (likeness >= likenessIfSwapped)
            return model;

        // Mirroring shifts each branch's output by its last weight, which the offset takes up.
        var offset = model.Rectifier.Offset + excitation.Weights[^1] - suppression.Weights[^1];
        return model with
        {
            Excitation = Mirrored(suppression),
            Suppression = Mirrored(excitation),
            Rectifier = model.Rectifier with { Offset = offset },
        };
    }

    /// <summary>The branch whose output is this one's last weight less this one's output.</summary>
    private static Branch Mirrored(Branch branch)
    {
        var filter = Array.ConvertAll(branch.Filter, weight => -weight);
        var weights = Array.ConvertAll(branch.Weights, weight => branch.Weights[^1] - weight);
        Array.Reverse(weights);
        return new Branch(filter, weights);
    }
}
