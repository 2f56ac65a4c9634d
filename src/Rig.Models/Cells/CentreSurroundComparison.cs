using MathNet.Numerics.Statistics;

namespace Rig.Models.Cells;

/// <summary>
/// The three models of how one cell combines its centre and surround, scored on the same held-out data (Turner 2017,
/// 4.5.6).
/// </summary>
/// <remarks>
/// Each region's linear filter comes from the trials in which it was stimulated alone. The joint trials, in which both
/// were stimulated, are put end to end, and their stimuli are passed through those filters. The models' nonlinearities
/// are then fitted to four fifths of the joint response, and are scored on the rest.
/// </remarks>
/// <param name="CentreFilter">The centre's linear filter, as response per unit of contrast, with lag 0 first.</param>
/// <param name="SurroundFilter">The surround's linear filter, in the same form.</param>
/// <param name="Models">The three fitted models, in the order of <see cref="CentreSurroundKind"/>.</param>
/// <param name="Best">
/// The better of the independent and shared models, unless the stacked model's held-out R² exceeds that one's both by
/// two standard errors and by 0.005.
/// </param>
/// <param name="SharedAdvantage">The held-out R² of the shared model less that of the independent one.</param>
/// <param name="HeldOut">The measured response in each held-out bin.</param>
public sealed record CentreSurroundComparison(
    IReadOnlyList<double> CentreFilter,
    IReadOnlyList<double> SurroundFilter,
    IReadOnlyList<CentreSurroundModel> Models,
    CentreSurroundKind Best,
    Estimate SharedAdvantage,
    IReadOnlyList<double> HeldOut
)
{
    private const int MinHeldOutBlocks = 5;
    private const int MinBlocks = HeldOutBlocks.OneIn * MinHeldOutBlocks;

    // With fewer held-out blocks than this, a cell that does respond may well not be predicted significantly.
    private const int MinHeldOutBlocksForNoResponse = 20;

    // A response whose variance is a smaller share than this of its squared mean is constant, apart from rounding.
    private const double MinRelativeVariance = 1e-20;

    private const double StandardErrorsForSignificance = 2;

    // The stacked model's spare parameters gain a little R² just by making up for errors in the filters.
    private const double MinStackedGain = 0.005;

    /// <summary>Fits and compares the three models.</summary>
    /// <param name="trials">
    /// Trials of the centre alone, of the surround alone, and of both. The joint trials must together last at least 25
    /// times as long as a filter.
    /// </param>
    /// <param name="lags">
    /// The length of the filters in bins, which is also that of the blocks that are held out.
    /// </param>
    /// <param name="earlier">
    /// An earlier comparison for the same cell, whose models are tried as starting points.
    /// </param>
    /// <param name="cancellation">Abandons the fits.</param>
    public static Fit<CentreSurroundComparison> Of(
        IReadOnlyList<CentreSurroundTrial> trials,
        int lags,
        CentreSurroundComparison? earlier = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(lags, 1);
        var centreAlone = trials.Where(trial => trial.Centre is not null && trial.Surround is null);
        var surroundAlone = trials.Where(trial => trial.Centre is null && trial.Surround is not null);
        var joint = trials.Where(trial => trial.Centre is not null && trial.Surround is not null).ToList();

        var responses = joint.SelectMany(trial => trial.Response).ToArray();
        var centreFilter = RegionFilter(centreAlone, trial => trial.Centre!, lags);
        var surroundFilter = RegionFilter(surroundAlone, trial => trial.Surround!, lags);
        if (centreFilter is null || surroundFilter is null || responses.Length < MinBlocks * lags)
            return TooLittleData($"it needs each region alone, and both for {MinBlocks} filter lengths");
        if (!trials.All(trial => trial.Response.All(double.IsFinite)))
            return TooLittleData("some responses are not numbers");

        var centre = FilteredStimulus(centreFilter, joint.Select(trial => trial.Centre!));
        var surround = FilteredStimulus(surroundFilter, joint.Select(trial => trial.Surround!));
        var heldOut = new HeldOutBlocks(responses, blockBins: lags);
        var meanResponse = responses.Average();
        var responseVaries = heldOut.Variance > MinRelativeVariance * meanResponse * meanResponse;
        if (centre is null || surround is null || !responseVaries)
            return NoResponse("the response to a region is constant");

        var fitter = new CentreSurroundFitter(centre, surround, responses, heldOut, earlier, cancellation);
        var shared = fitter.FitShared();
        var independent = fitter.FitIndependent();
        if (PredictsNothing(shared, heldOut) && PredictsNothing(independent, heldOut))
        {
            var reason = $"no model predicts {heldOut.WholeBlocks} held-out stretches better than their mean";
            return heldOut.WholeBlocks < MinHeldOutBlocksForNoResponse ? TooLittleData(reason) : NoResponse(reason);
        }

        var stacked = fitter.FitStacked(shared, independent);
        var best = ChooseBest(independent, shared, stacked, heldOut);
        var comparison = new CentreSurroundComparison(
            centreFilter,
            surroundFilter,
            Models: [independent, shared, stacked],
            best,
            SharedAdvantage: heldOut.GainInR2(shared.Predicted, over: independent.Predicted),
            heldOut.Measured
        );
        var bestName = best.ToString().ToLowerInvariant();
        return Fit.Good(comparison, $"{joint.Count} joint trials favour the {bestName} model");
    }

    private static double[]? RegionFilter(
        IEnumerable<CentreSurroundTrial> trials,
        Func<CentreSurroundTrial, double[]> stimulusOf,
        int lags
    )
    {
        var stimuliAndResponses = trials.Select(trial => (stimulusOf(trial), trial.Response)).ToList();
        return ReverseCorrelation.Filter(stimuliAndResponses, lags);
    }

    /// <summary>
    /// The trials' stimuli filtered, put end to end and scaled to an SD of 1. Null if that is constant.
    /// </summary>
    private static double[]? FilteredStimulus(double[] filter, IEnumerable<double[]> stimuli)
    {
        var filtered = stimuli.SelectMany(stimulus => ReverseCorrelation.Apply(filter, stimulus)).ToArray();
        var sd = filtered.StandardDeviation();
        return sd > 0 ? Array.ConvertAll(filtered, value => value / sd) : null;
    }

    private static bool PredictsNothing(CentreSurroundModel model, HeldOutBlocks heldOut)
    {
        var r2 = heldOut.R2(model.Predicted);
        return r2.Value <= StandardErrorsForSignificance * r2.StandardError;
    }

    private static CentreSurroundKind ChooseBest(
        CentreSurroundModel independent,
        CentreSurroundModel shared,
        CentreSurroundModel stacked,
        HeldOutBlocks heldOut
    )
    {
        var bestSimple = shared.HeldOutR2 >= independent.HeldOutR2 ? shared : independent;
        var stackedGain = heldOut.GainInR2(stacked.Predicted, over: bestSimple.Predicted);
        var gainNeeded = Math.Max(MinStackedGain, StandardErrorsForSignificance * stackedGain.StandardError);
        return stackedGain.Value > gainNeeded ? stacked.Kind : bestSimple.Kind;
    }

    private static Fit<CentreSurroundComparison> TooLittleData(string reason) =>
        Fit.TooLittleData<CentreSurroundComparison>(reason);

    private static Fit<CentreSurroundComparison> NoResponse(string reason) =>
        Fit.NoResponse<CentreSurroundComparison>(reason);
}
