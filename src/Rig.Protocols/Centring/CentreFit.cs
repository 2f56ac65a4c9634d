using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>The centre of a receptive field, from the imbalances of pairs of sides on both axes.</summary>
/// <remarks>
/// A pair's imbalance is taken to be a gain times the <see cref="FieldProfile.Excess"/> of the field under one side.
/// Pairs that lie evenly about the centre balance whatever the cell's nonlinearities are, so the model only has to
/// interpolate between them. The standard error is the posterior's SD, widened if the bars scatter about the model by
/// more than their noise, and with a share of the field's size added for its unknown shape.
/// </remarks>
/// <param name="X">The centre's x.</param>
/// <param name="Y">The centre's y.</param>
/// <param name="IsConfirmed">The response is beyond doubt. Before that, the fit only says where to look.</param>
internal sealed record CentreFit(AxisFit X, AxisFit Y, bool IsConfirmed)
{
    private const int FewestPairs = 3;
    private const double BracketedAboveChance = 0.8;

    // Twice the log-likelihood ratio against no response.
    private const double EvidenceToSteerBy = 14;
    private const double EvidenceToConfirm = 30;

    // The bars' scatter is averaged with the expected scatter, which has this weight.
    private const double ExpectedScatterFreedom = 4;

    // An axis's bars settle its centre and the slope there.
    private const int ParametersOfAnAxis = 2;

    // The place at which the bars balance differs from the centroid of an uneven field by about this share of its σ.
    private const double ShapeErrorSigmas = 0.05;

    /// <summary>The fit on one axis.</summary>
    public AxisFit On(EdgeAxis axis) => axis == EdgeAxis.X ? X : Y;

    /// <summary>Fits the responses so far.</summary>
    /// <param name="responses">Their sides must all have flickered in the same way, at once or in turn.</param>
    /// <param name="area">Where the centre can be, and where it is expected.</param>
    public static Fit<CentreFit> Of(IReadOnlyList<PairResponse> responses, SearchArea area)
    {
        if (responses.Count < FewestPairs)
            return Fit.TooLittleData<CentreFit>("it needs three edges");

        var imbalances = Imbalance.Of(responses);
        if (imbalances.Count == 0)
            return Fit.NoResponse<CentreFit>("the response never changes");

        var grid = new FieldGrid(Math.Sqrt(imbalances.Average(imbalance => imbalance.Value * imbalance.Value)));
        var ofX = imbalances.FindAll(imbalance => imbalance.Pair.Axis == EdgeAxis.X);
        var ofY = imbalances.FindAll(imbalance => imbalance.Pair.Axis == EdgeAxis.Y);
        var inX = new AxisPosterior(grid, ofX, area.Display(EdgeAxis.X), area.Expected(EdgeAxis.X));
        var inY = new AxisPosterior(grid, ofY, area.Display(EdgeAxis.Y), area.Expected(EdgeAxis.Y));
        for (var isRefining = true; isRefining; )
            isRefining = inX.Refine(otherAxis: inY) | inY.Refine(otherAxis: inX);

        var x = Summarise(inX, ofX, area.DisplayX);
        var y = Summarise(inY, ofY, area.DisplayY);
        var evidence = SumsOf(x.Profile, ofX).Evidence + SumsOf(y.Profile, ofY).Evidence;
        var isResponse = evidence >= EvidenceToSteerBy && double.IsFinite(x.ErrorUm + y.ErrorUm);
        if (!isResponse)
            return Fit.NoResponse<CentreFit>(LostInNoise(responses.Count));

        var dispersion = DispersionOfBars([x, y]);
        var fit = new CentreFit(Widen(x, dispersion), Widen(y, dispersion), evidence >= EvidenceToConfirm);
        return Fit.Good(fit, $"{responses.Count} edges");
    }

    /// <summary>Says that this many pairs showed no response.</summary>
    public static string LostInNoise(int pairs) =>
        $"the difference between the sides is lost in noise at {pairs} edges";

    private static GainSums SumsOf(FieldProfile profile, List<Imbalance> imbalances)
    {
        var sums = new GainSums();
        foreach (var imbalance in imbalances)
            sums.Add(imbalance, profile.Excess(imbalance.Pair));
        return sums;
    }

    private static AxisFit Summarise(AxisPosterior posterior, List<Imbalance> imbalances, Stretch display)
    {
        var triedUm = imbalances
            .SelectMany(imbalance => PlacesTried(imbalance.Pair, display))
            .DefaultIfEmpty()
            .ToList();
        var isBracketed = posterior.ChanceWithin(new Stretch(triedUm.Min(), triedUm.Max())) > BracketedAboveChance;

        var profile = posterior.MeanProfile();
        var errorUm = Math.Sqrt(posterior.VarianceUm2());
        var gain = SumsOf(profile, imbalances).Gain;
        return new AxisFit(profile, errorUm, posterior.MedianUm(), isBracketed, gain, imbalances);
    }

    /// <summary>
    /// Graded bars weigh the field out to their last steps. Those do not count at the display's border, where the
    /// posterior of a cell that lies beyond it piles up.
    /// </summary>
    private static double[] PlacesTried(SidePair pair, Stretch display)
    {
        var lowerUm = pair.LowerBeyond(pair.Steps - 1).ToUm;
        var upperUm = pair.UpperBeyond(pair.Steps - 1).FromUm;
        return lowerUm > display.FromUm && upperUm < display.ToUm ? [lowerUm, upperUm] : [pair.MiddleUm];
    }

    /// <summary>The variance of the bars about the model, as a multiple of what was expected, and at least 1.</summary>
    private static double DispersionOfBars(AxisFit[] axes)
    {
        var chiSquared = ExpectedScatterFreedom;
        var freedom = ExpectedScatterFreedom;
        foreach (var axis in axes.Where(axis => axis.BarPairs > ParametersOfAnAxis))
        {
            freedom += axis.BarPairs - ParametersOfAnAxis;
            foreach (var bars in axis.Imbalances.Where(imbalance => imbalance.Pair.IsBars))
                chiSquared += Math.Pow(bars.Value - (axis.Gain * axis.Profile.Excess(bars.Pair)), 2) / bars.Variance;
        }
        return Math.Max(1, chiSquared / freedom);
    }

    private static AxisFit Widen(AxisFit axis, double dispersion) =>
        axis with
        {
            ErrorUm = double.Hypot(axis.ErrorUm * Math.Sqrt(dispersion), ShapeErrorSigmas * axis.Profile.SigmaUm),
        };
}
