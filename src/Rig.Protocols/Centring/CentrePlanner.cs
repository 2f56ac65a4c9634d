using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>Keeps the responses of one search for a centre, and chooses each pair of sides from them.</summary>
/// <remarks>
/// <para>
/// It first splits the display ever further to either side in x, until the imbalance changes sign. It then halves the
/// places where the centre may be, in x and in y. The rest of the time goes to pairs of bars to both sides of the
/// centre, on whichever axis is less certain.
/// </para>
/// <para>
/// Halves balance at a field's median, which in a lumpy field is far from its centroid. So each bar's contrast rises in
/// steps from the middle outwards, and weighs the field by distance as the centroid does. The dim middle also spares a
/// cell with subunits the spikes that add noise and adapt it, but say nothing about its place. The bars are shifted to
/// either side in turn, which gives the slope. Their outer edges mirror each other, so the display's border cannot
/// unbalance the surround. Flanks of the opposite sign cancel what the bars do to a surround that is off centre.
/// </para>
/// </remarks>
/// <param name="area">Where to look.</param>
internal sealed class CentrePlanner(SearchArea area)
{
    private const int PairsWithoutResponse = 10;
    private const int HalvesCycles = 3;
    private const int BarsCycles = 10;
    private const int FirstBarsCycles = 4;
    private const int BarsSteps = 5;

    // An answer needs bars shifted to both sides. A search stops by itself only once their scatter can be judged.
    private const int BarPairsForAnswer = 2;
    private const int BarPairsForPrecision = 4;

    private const double GenerousSigmaUm = 80;

    // In units of the field's σ.
    private const double RoughErrorSigmas = 1.4;
    private const double InnerEdgeSigmas = 0.22;
    private const double StepSigmas = 0.25;
    private const double OuterEdgeSigmas = 3.1;
    private const double AcrossSigmas = 3;
    private const double FlankSigmas = 3;
    private const double NarrowestBarSigmas = 1.8;
    private const double ShiftSigmas = 0.22;
    private const double UnconfirmedShiftSigmas = 0.7;

    // The distances of the edges from the start until there is a response, in units of the range.
    private static readonly double[] FirstDistances = [0, 1, -1, 0.5, -0.5, 2, -2, 0.25, -0.25, 1, -1];

    // In this order, a steady loss of gain does not favour either shift.
    private static readonly int[] ShiftDirections = [1, -1, -1, 1];

    private readonly List<PairResponse> responses = [];
    private bool isInTurn;

    /// <summary>The fit to the responses so far.</summary>
    public Fit<CentreFit> Latest { get; private set; } = Fit.TooLittleData<CentreFit>("no edge was shown");

    /// <summary>The latest fit, if it can be given as the cell's centre.</summary>
    public CentreFit? Answer =>
        Latest.Value is { IsConfirmed: true } fit && IsSettled(fit.X) && IsSettled(fit.Y) ? fit : null;

    /// <summary>Enough has been shown to say that the cell does not respond.</summary>
    public bool IsUnresponsive => isInTurn && !Latest.IsGood && responses.Count >= PairsWithoutResponse;

    /// <summary>What to tell the operator when there is no <see cref="Answer"/>.</summary>
    public string FailureReason =>
        Latest.Value switch
        {
            null => Latest.Reason,
            { IsConfirmed: false } => CentreFit.LostInNoise(responses.Count),
            var fit when !IsSettled(fit.X) => "no null was confirmed in x",
            var fit when !IsSettled(fit.Y) => "no null was confirmed in y",
            _ => "the responses ended before the centre was known",
        };

    /// <summary>Whether there is an answer whose standard error on both axes is at most this.</summary>
    public bool IsPrecise(double errorUm) =>
        Answer is { } fit
        && Math.Min(fit.X.BarPairs, fit.Y.BarPairs) >= BarPairsForPrecision
        && Math.Max(fit.X.ErrorUm, fit.Y.ErrorUm) <= errorUm;

    /// <summary>Takes the response to a pair, and fits all the responses again.</summary>
    public Fit<CentreFit> Add(PairResponse response)
    {
        responses.Add(response);
        Latest = CentreFit.Of(responses, area);

        // A cell that answers bright and dark alike has no F1, but fires more for the side that covers more of it.
        if (!isInTurn && !Latest.IsGood && responses.Count >= PairsWithoutResponse)
        {
            isInTurn = true;
            responses.Clear();
        }
        return Latest;
    }

    /// <summary>The pair to show next.</summary>
    public SidePair Next()
    {
        if (Latest.Value is not { } fit)
        {
            var distanceUm = FirstDistances[responses.Count % FirstDistances.Length] * area.RangeUm;
            return Halves(EdgeAxis.X, area.Start.X + distanceUm, "The sides have not yet been seen to differ.");
        }
        if (fit.X is { IsBracketed: false, BarPairs: 0 } && FurtherOutUm(fit.X) is { } furtherUm)
            return Halves(EdgeAxis.X, furtherUm, "The same side has outweighed the other at every edge so far.");

        foreach (var axis in new[] { EdgeAxis.X, EdgeAxis.Y })
        {
            var found = fit.On(axis);
            if (found.Imbalances.Count == 0 || found.ErrorUm > RoughErrorSigmas * WorkingSigmaUm(found))
                return Halves(axis, found.MedianUm, "This halves the places where the centre may be.");
        }
        return Bars(fit, AxisForBars(fit));
    }

    private static bool IsSettled(AxisFit axis) => axis.IsBracketed && axis.BarPairs >= BarPairsForAnswer;

    /// <summary>
    /// The σ to size the bars by. A lumpy field is steep near its null and so seems too narrow, and bars that were cut
    /// to fit would never find the rest of it. So the fitted σ is drawn half way, in ratio, to a generous one.
    /// </summary>
    private static double WorkingSigmaUm(AxisFit axis) => Math.Sqrt(axis.Profile.SigmaUm * GenerousSigmaUm);

    /// <summary>The σ of the field, widened by the doubt about where it is.</summary>
    private static double SpreadUm(AxisFit axis) => double.Hypot(WorkingSigmaUm(axis), axis.ErrorUm);

    /// <summary>An axis keeps the bars until they have been shifted to both sides.</summary>
    private static EdgeAxis AxisForBars(CentreFit fit)
    {
        if (int.IsOddInteger(fit.X.BarPairs) || int.IsOddInteger(fit.Y.BarPairs))
            return int.IsOddInteger(fit.X.BarPairs) ? EdgeAxis.X : EdgeAxis.Y;
        if (Math.Min(fit.X.BarPairs, fit.Y.BarPairs) < BarPairsForPrecision)
            return fit.X.BarPairs <= fit.Y.BarPairs ? EdgeAxis.X : EdgeAxis.Y;
        return fit.X.ErrorUm >= fit.Y.ErrorUm ? EdgeAxis.X : EdgeAxis.Y;
    }

    /// <summary>An edge twice as far out as any so far, on the likelier side first; null at the borders.</summary>
    private double? FurtherOutUm(AxisFit inX)
    {
        var lowestUm = inX.Imbalances.Min(imbalance => imbalance.Pair.MiddleUm);
        var highestUm = inX.Imbalances.Max(imbalance => imbalance.Pair.MiddleUm);
        var belowUm = area.DisplayX.Clamp(lowestUm - Math.Max(area.RangeUm, area.Start.X - lowestUm));
        var aboveUm = area.DisplayX.Clamp(highestUm + Math.Max(area.RangeUm, highestUm - area.Start.X));

        var isLikelierBelow = inX.MedianUm < (lowestUm + highestUm) / 2;
        if (belowUm < lowestUm && (isLikelierBelow || aboveUm <= highestUm))
            return belowUm;
        return aboveUm > highestUm ? aboveUm : null;
    }

    private SidePair Halves(EdgeAxis axis, double wantedUm, string reason)
    {
        var display = area.Display(axis);
        var edgeUm = display.Clamp(wantedUm);
        var lower = display with { ToUm = edgeUm };
        var upper = display with { FromUm = edgeUm };
        return new SidePair(axis, lower, upper, area.Display(axis.Other), edgeUm)
        {
            IsInTurn = isInTurn,
            Sign = AlternatingSign(responses.Count),
            Cycles = HalvesCycles,
            Reason = reason,
        };
    }

    private SidePair Bars(CentreFit fit, EdgeAxis axis)
    {
        var display = area.Display(axis);
        var centreUm = fit.On(axis).Profile.CentreUm;
        var sigmaUm = SpreadUm(fit.On(axis));
        var shown = fit.On(axis).BarPairs;
        var cycles = shown < BarPairsForAnswer ? FirstBarsCycles : BarsCycles;

        // Bars that nearly balance give little evidence that the cell responds at all.
        var shiftUm = (fit.IsConfirmed ? ShiftSigmas : UnconfirmedShiftSigmas) * sigmaUm;
        var middleUm = display.Clamp(centreUm + (ShiftDirections[shown % ShiftDirections.Length] * shiftUm));

        var roomUm = Math.Min(centreUm - display.FromUm, display.ToUm - centreUm) - shiftUm;
        var innerUm = InnerEdgeSigmas * sigmaUm;
        var outerUm = Math.Clamp(roomUm, innerUm + (NarrowestBarSigmas * sigmaUm), OuterEdgeSigmas * sigmaUm);
        var lower = new Stretch(middleUm - outerUm, middleUm - innerUm).Within(display);
        var upper = new Stretch(middleUm + innerUm, middleUm + outerUm).Within(display);

        var other = fit.On(axis.Other);
        var wholeAcross = Stretch.Around(other.Profile.CentreUm, AcrossSigmas * SpreadUm(other));
        var across = wholeAcross.Within(area.Display(axis.Other));
        return new SidePair(axis, lower, upper, across, middleUm)
        {
            IsBars = true,
            FlankUm = isInTurn ? 0 : Math.Clamp(roomUm - outerUm, 0, FlankSigmas * sigmaUm),
            Steps = BarsSteps,
            StepUm = StepSigmas * sigmaUm,
            IsInTurn = isInTurn,
            Sign = AlternatingSign(shown),
            Cycles = isInTurn ? cycles / 2 : cycles,
            Reason = "Graded bars balance at the field's centroid.",
        };
    }

    /// <summary>The side that goes first meets a cell that is less adapted, so the sides take turns at that.</summary>
    private static int AlternatingSign(int shown) => int.IsEvenInteger(shown) ? 1 : -1;
}
