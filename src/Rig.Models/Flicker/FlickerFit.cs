namespace Rig.Models.Flicker;

/// <summary>The LN, subtractive, divisive and feedback models of one cell (Shahidi et al. 2025).</summary>
/// <remarks>
/// Each model is fitted by maximum likelihood to the training bins, from several starts, and scored on the held-out
/// bins. The LN model comes first: it is one of the starts for the others, and if it predicts no better than a
/// constant rate, the cell is taken to have no response.
/// </remarks>
/// <param name="Models">The four models, in the order of <see cref="FlickerKind"/>.</param>
/// <param name="Data">The stimulus and spikes that they were fitted to and scored on.</param>
public sealed record FlickerFit(IReadOnlyList<ScoredModel> Models, FlickerData Data) : IHasStoredForm
{
    /// <summary>The shortest filter, in bins. It needs a few lags before the last five, whose mean is 0.</summary>
    public const int FewestLags = 8;

    /// <summary>The longest filter that can be fitted, in bins.</summary>
    public const int MostLags = 200;

    private const int FewestTrainingBinsPerLag = 40;
    private const int FewestTrainingSpikesPerLag = 10;
    private const int FewestHeldOutBins = 50;
    private const int FewestHeldOutSpikes = 20;

    // The lower 95% bound of the LN model's score must exceed this for the cell to count as responding.
    private const double LeastBitsPerSpike = 1e-3;

    // An earlier fit serves as a start only if the length of its bins differs by no more than this share.
    private const double BinLengthTolerance = 0.01;

    /// <summary>The model of one kind, with its scores.</summary>
    public ScoredModel this[FlickerKind kind] => Models[(int)kind];

    /// <summary>
    /// The model that the cell is most like, by <see cref="ScoredModel.MeanRateBitsPerSpike"/>. The paper's score
    /// would pass over the feedback model even in a cell that has feedback.
    /// </summary>
    public ScoredModel Best => Models.MaxBy(scored => scored.MeanRateBitsPerSpike)!;

    /// <summary>The best model other than LN, by the paper's score, <see cref="ScoredModel.BitsPerSpike"/>.</summary>
    public ScoredModel BestSuppressive => Models.Skip(1).MaxBy(scored => scored.BitsPerSpike.Value)!;

    /// <summary>Fits and scores all four models.</summary>
    /// <param name="data">The stimulus, and the cell's spike counts.</param>
    /// <param name="lags">The filters' length in bins, from <see cref="FewestLags"/> to <see cref="MostLags"/>.</param>
    /// <param name="earlier">
    /// An earlier fit of the same cell. If its bins and filters have the same lengths, each model starts from it in
    /// place of the paper's five starts, which is faster.
    /// </param>
    /// <param name="cancel">Stops the fit.</param>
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

        var trainingBins = data.TrainingBins(lags);
        var heldOutBins = data.HeldOutBins(lags);
        if (trainingBins.Length < FewestTrainingBinsPerLag * lags || heldOutBins.Length < FewestHeldOutBins)
        {
            return Fit.TooLittleData<FlickerFit>(
                $"{trainingBins.Length} bins to fit and {heldOutBins.Length} to score are too few"
            );
        }

        var trainingSpikes = trainingBins.Sum(bin => data.Counts[bin]);
        var heldOutSpikes = heldOutBins.Sum(bin => data.Counts[bin]);
        var spikesText = $"{trainingSpikes:0} spikes to fit and {heldOutSpikes:0} to score";
        if (trainingSpikes + heldOutSpikes == 0)
            return Fit.NoResponse<FlickerFit>("no spikes");
        if (trainingSpikes < FewestTrainingSpikesPerLag * lags || heldOutSpikes < FewestHeldOutSpikes)
            return Fit.TooLittleData<FlickerFit>($"{spikesText} are too few");

        var triggered = SpikeTriggered.Of(data, lags);
        if (!triggered.IsGood)
            return Fit.TooLittleData<FlickerFit>(triggered.Reason);

        if (earlier is not null && earlier.DiffersInTiming(data.BinSeconds, lags))
            earlier = null;
        var fitter = new FlickerFitter(data, trainingBins, triggered.Value, earlier, cancel);
        var scorer = new FlickerScorer(data, trainingBins, heldOutBins);
        ScoredModel FitAndScore(FlickerKind kind, FlickerModel? fittedLn)
        {
            var (model, filterErrors) = fitter.Fit(kind, fittedLn);
            return scorer.Score(model, filterErrors);
        }

        var ln = FitAndScore(FlickerKind.Ln, fittedLn: null);
        var responds = ln.BitsPerSpike.Lower95 > LeastBitsPerSpike;
        if (!responds)
            return Fit.NoResponse<FlickerFit>("the LN model predicts held-out spikes no better than a constant rate");

        var subtractive = FitAndScore(FlickerKind.Subtractive, ln.Model);
        var divisive = FitAndScore(FlickerKind.Divisive, ln.Model);
        var feedback = FitAndScore(FlickerKind.Feedback, ln.Model);
        return Fit.Good(new FlickerFit([ln, subtractive, divisive, feedback], data), spikesText);
    }

    /// <summary>A copy with the models and their scores, but not the bins that they were fitted to.</summary>
    public object ToStoredForm() => this with { Data = Data with { Stimulus = [], Counts = [], LeftOut = null } };

    private bool DiffersInTiming(double binSeconds, int lags)
    {
        var model = Best.Model;
        var binLengthChange = Math.Abs((model.BinSeconds / binSeconds) - 1);
        return model.Excitation.Filter.Length != lags || binLengthChange > BinLengthTolerance;
    }
}
