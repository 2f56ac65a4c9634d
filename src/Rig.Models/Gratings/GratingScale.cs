namespace Rig.Models.Gratings;

/// <summary>The bar width at which a cell begins to respond to gratings (Karamanlis and Gollisch 2021).</summary>
/// <remarks>
/// For each bar width, the response is the peak of the average cycle, over time and over the gratings' phases. A
/// logistic curve is fitted to these peaks, and its midpoint is the spatial scale. Errors are from a bootstrap over
/// cycles, which refits the curve each time.
/// </remarks>
/// <param name="ScaleUm">The bar width at which the curve is halfway up.</param>
/// <param name="Rise">The height from the floor to the plateau, in the response's units.</param>
/// <param name="Floor">The level that the curve starts from, in the response's units.</param>
/// <param name="WidthUm">The curve is 27% of the way up this far below the midpoint, and 73% this far above.</param>
public sealed record GratingScale(Estimate ScaleUm, Estimate Rise, double Floor, double WidthUm)
{
    private const int FewestBarWidths = 4;
    private const double LeastStandardErrorsOfGrowth = 3;

    // Stands in for a grating with no response: the two cycles that a bootstrap needs, each of one empty bin.
    private static readonly double[][] SilentCycles = [new double[1], new double[1]];

    /// <summary>The fitted peak response to bars of a given width.</summary>
    public double At(double barUm) => Floor + (Rise.Value / (1 + Math.Exp((ScaleUm.Value - barUm) / WidthUm)));

    /// <summary>Fits the curve to the responses to four or more bar widths.</summary>
    /// <param name="gratings">One for each bar width and phase. The response is null if it drew no spike.</param>
    /// <param name="earlier">An earlier fit of the same cell, which is tried as one more start.</param>
    /// <param name="cancel">Stops the fit.</param>
    public static Fit<GratingScale> Of(
        IReadOnlyList<(double BarUm, Harmonics? Response)> gratings,
        GratingScale? earlier = null,
        CancellationToken cancel = default
    )
    {
        var indicesByWidth = Enumerable.Range(0, gratings.Count).ToLookup(index => gratings[index].BarUm);
        double[] barsUm = [.. indicesByWidth.Select(indices => indices.Key).Order()];
        if (barsUm.Length < FewestBarWidths)
            return Fit.TooLittleData<GratingScale>($"{barsUm.Length} bar widths; it needs {FewestBarWidths}");

        double[] PeaksByWidth(double[][] averageCycles) =>
            Array.ConvertAll(barsUm, barUm => indicesByWidth[barUm].Max(index => averageCycles[index].Max()));

        var cycles = gratings.Select(grating => grating.Response?.Cycles ?? SilentCycles).ToList();
        var measuredPeaks = PeaksByWidth([.. cycles.Select(RepeatedTrials.MeanCourse)]);
        var curve = new BarWidthCurveFit(barsUm, measuredPeaks, earlier, cancel);

        double[] Statistics(double[][] averageCycles)
        {
            var peaks = PeaksByWidth(averageCycles);
            var refitted = curve.Refit(peaks);
            var widerHalf = peaks[^(peaks.Length / 2)..];
            var growthFromNarrowest = widerHalf.Average() - peaks[0];
            return [refitted.Floor, refitted.Rise, refitted.MidpointUm, refitted.WidthUm, growthFromNarrowest];
        }

        var estimates = RepeatedTrials.Bootstrap(cycles, Statistics);
        var floor = estimates[0];
        var rise = estimates[1];
        var scaleUm = estimates[2];
        var widthUm = estimates[3];
        var growth = estimates[4];

        if (!AnyHarmonicIsSignificant(gratings))
            return Fit.NoResponse<GratingScale>("neither F1 nor F2 is significant for any grating");
        var growsClearly = growth.Value > LeastStandardErrorsOfGrowth * growth.StandardError;
        if (!growsClearly)
            return Fit.TooLittleData<GratingScale>("the peak response does not clearly rise with bar width");
        if (scaleUm.Value <= barsUm[0] || scaleUm.Value >= barsUm[^1])
            return Fit.TooLittleData<GratingScale>($"the midpoint is not between {barsUm[0]:0} and {barsUm[^1]:0} µm");
        return Fit.Good(new GratingScale(scaleUm, rise, floor.Value, widthUm.Value), $"{barsUm.Length} bar widths");
    }

    private static bool AnyHarmonicIsSignificant(IReadOnlyList<(double BarUm, Harmonics? Response)> gratings)
    {
        // Every grating is another chance of a false response, so each is tested more strictly (Bonferroni).
        var significanceLevel = RepeatedTrials.SignificanceLevel / gratings.Count;
        foreach (var (_, response) in gratings)
        {
            if (response is not null && Math.Min(response.F1.P, response.F2.P) < significanceLevel)
                return true;
        }
        return false;
    }
}
