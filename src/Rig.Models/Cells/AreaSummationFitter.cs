using static Rig.Models.Cells.AreaSummationCurve;

namespace Rig.Models.Cells;

/// <summary>Fits an <see cref="AreaSummation"/> to one set of trials, and judges the result.</summary>
/// <remarks>
/// The priors and starting points are scaled to the largest response and to the range of the spots. The fit is good if
/// the response depends on the diameter, and the centre's size is both well determined and within reach of the spots.
/// </remarks>
internal sealed class AreaSummationFitter
{
    // A spot covers most of a Gaussian when its diameter is 4σ, so it measures a σ of about a quarter of its diameter.
    private const double SigmasPerDiameter = 4;

    // How far ln σ may go beyond the range that the spots measure: during the fit, and downwards in a good result.
    private const double LnSigmaBoundMargin = 2;
    private const double LnSigmaAcceptedMargin = 0.5;

    // An error of 0.5 in ln σ is a factor of 1.6 in the centre's size.
    private const double MaxLnSigmaError = 0.5;

    private const int StartingSizes = 3;

    private static readonly Prior SurroundWeightPrior = new(Mean: 0.5, Sd: 1, Lower: 0, Upper: 5);

    // A surround is typically three times as wide as the centre.
    private static readonly Prior LnSigmaRatioPrior = new(
        Mean: Math.Log(3),
        Sd: 0.6,
        Lower: Math.Log(1.2),
        Upper: Math.Log(30)
    );

    private readonly IReadOnlyList<(double DiameterUm, double Response)> trials;
    private readonly ResponseNoise noise;
    private readonly SummationForm form;
    private readonly double[] responses;
    private readonly double peakResponse;
    private readonly double largestSpotUm;
    private readonly double lnSmallestSigma;
    private readonly double lnLargestSigma;

    /// <summary>Prepares to fit trials that have passed <see cref="CurveChecks.CheckTrials"/>.</summary>
    public AreaSummationFitter(
        IReadOnlyList<(double DiameterUm, double Response)> trials,
        ResponseNoise noise,
        SummationForm form
    )
    {
        this.trials = trials;
        this.noise = noise;
        this.form = form;
        responses = [.. trials.Select(trial => trial.Response)];
        peakResponse = responses.MaxBy(Math.Abs);

        var smallestSpotUm = trials.Where(trial => trial.DiameterUm > 0).Min(trial => trial.DiameterUm);
        largestSpotUm = trials.Max(trial => trial.DiameterUm);
        lnSmallestSigma = Math.Log(smallestSpotUm / SigmasPerDiameter);
        lnLargestSigma = Math.Log(largestSpotUm / SigmasPerDiameter);
    }

    /// <summary>Fits the curve. An earlier fit of the same form is tried as one of the starting points.</summary>
    public Fit<AreaSummation> Run(AreaSummation? earlier, CancellationToken cancellation)
    {
        var data = new CurveData(ResponseInTrial, responses, Priors());
        var fit = CurveFit.Of(data, noise, StartingPoints(earlier), cancellation);
        var failure = CurveChecks.CheckEffect<AreaSummation>(fit, stimulusName: "the diameter") ?? CheckCentre(fit);
        if (failure is not null)
            return failure;

        var model = ToModel(fit, cancellation);
        var hasSurround = FallsForLargeSpots(model, fit);
        var reason = hasSurround ? $"{trials.Count} trials" : $"{trials.Count} trials; no clear surround";
        return Fit.Good(model with { HasSurround = hasSurround }, reason);
    }

    private static Estimate CentreSigmaUm(CurveFit fit)
    {
        var sigmaUm = Math.Exp(fit.Parameters[LnCentreSigma]);
        return DerivedSize(fit, sigmaUm, byLnSigmaRatio: 0);
    }

    private static Estimate SurroundSigmaUm(CurveFit fit, double centreSigmaUm)
    {
        var sigmaUm = centreSigmaUm * Math.Exp(fit.Parameters[LnSigmaRatio]);
        return DerivedSize(fit, sigmaUm, byLnSigmaRatio: sigmaUm);
    }

    /// <summary>
    /// The diameter at which the two Gaussians cross when each is scaled to a total of 1. In both forms it is
    /// 4σ √(ln ρ / (1 − 1/ρ²)), where σ is the centre's, and ρ is the surround's σ over the centre's.
    /// </summary>
    private static Estimate BoundaryUm(CurveFit fit, double centreSigmaUm)
    {
        var lnRatio = fit.Parameters[LnSigmaRatio];
        var boundaryUm = 4 * centreSigmaUm * Math.Sqrt(lnRatio / (1 - Math.Exp(-2 * lnRatio)));
        var byLnSigmaRatio = boundaryUm * ((0.5 / lnRatio) - (1 / (Math.Exp(2 * lnRatio) - 1)));
        return DerivedSize(fit, boundaryUm, byLnSigmaRatio);
    }

    /// <summary>
    /// Gives an error to a size that is proportional to the centre's σ, and so is its own slope by ln σ.
    /// </summary>
    private static Estimate DerivedSize(CurveFit fit, double sizeUm, double byLnSigmaRatio)
    {
        var gradient = new double[AreaSummation.ParameterCount];
        gradient[LnCentreSigma] = sizeUm;
        gradient[LnSigmaRatio] = byLnSigmaRatio;
        return fit.Derived(sizeUm, gradient);
    }

    private double ResponseInTrial(ReadOnlySpan<double> parameters, int trial, Span<double> gradient) =>
        Evaluate(form, parameters, trials[trial].DiameterUm, gradient);

    private Prior[] Priors()
    {
        var responseScale = Math.Abs(peakResponse);
        var baseline = Prior.ForBaseline(mean: 0, sd: 3 * responseScale, noise);

        // The centre's strength keeps the sign of the largest response, which is negative for an inward current.
        var anyStrength = new Prior(peakResponse, Sd: 2 * responseScale);
        var strength = peakResponse > 0 ? anyStrength with { Lower = 0 } : anyStrength with { Upper = 0 };

        var lnCentreSigma = new Prior(
            Mean: (lnSmallestSigma + lnLargestSigma) / 2,
            Sd: 3,
            Lower: lnSmallestSigma - LnSigmaBoundMargin,
            Upper: lnLargestSigma + LnSigmaBoundMargin
        );
        return [baseline, strength, lnCentreSigma, SurroundWeightPrior, LnSigmaRatioPrior];
    }

    /// <summary>
    /// The earlier fit if there is one, and then centres whose sizes are spread over those of the spots.
    /// </summary>
    private List<double[]> StartingPoints(AreaSummation? earlier)
    {
        const double NoBaseline = 0;

        var starts = new List<double[]>();
        if (earlier is not null && earlier.Form == form)
            starts.Add(earlier.Parameters);

        for (var size = 1; size <= StartingSizes; size++)
        {
            var shareOfRange = (double)size / (StartingSizes + 1);
            var lnSigma = double.Lerp(lnSmallestSigma, lnLargestSigma, shareOfRange);
            starts.Add([NoBaseline, peakResponse, lnSigma, SurroundWeightPrior.Mean, LnSigmaRatioPrior.Mean]);
        }
        return starts;
    }

    /// <summary>A failed fit if the spots do not determine the centre's size, and otherwise null.</summary>
    private Fit<AreaSummation>? CheckCentre(CurveFit fit)
    {
        var lnSigma = fit.Parameter(LnCentreSigma);
        if (lnSigma.Value > lnLargestSigma)
            return Fit.TooLittleData<AreaSummation>("the centre needs larger spots than these");
        if (lnSigma.Value < lnSmallestSigma - LnSigmaAcceptedMargin)
            return Fit.TooLittleData<AreaSummation>("the centre needs smaller spots than these");
        if (lnSigma.StandardError > MaxLnSigmaError)
            return Fit.TooLittleData<AreaSummation>($"{trials.Count} trials leave the centre's size open");
        return null;
    }

    private AreaSummation ToModel(CurveFit fit, CancellationToken cancellation)
    {
        var centreSigmaUm = CentreSigmaUm(fit);
        return new AreaSummation(
            form,
            fit.Parameter(Baseline),
            fit.Parameter(CentreStrength),
            centreSigmaUm,
            fit.Parameter(SurroundWeight),
            SurroundSigmaUm(fit, centreSigmaUm.Value),
            BoundaryUm(fit, centreSigmaUm.Value),
            fit.HeldOutR2(cancellation)
        )
        {
            Covariance = fit.Solution.UnitCovariance!,
            Variance = fit.Variance,
        };
    }

    /// <summary>
    /// Whether the fitted response falls significantly from the best spot to the largest. This is a better test for a
    /// surround than its weight is, because the weight trades off against the centre's strength.
    /// </summary>
    private bool FallsForLargeSpots(AreaSummation model, CurveFit fit)
    {
        var responseSign = Math.Sign(peakResponse);
        var bestSpotUm = trials.MaxBy(trial => responseSign * model.At(trial.DiameterUm)).DiameterUm;
        var fall = Math.Abs(model.At(bestSpotUm) - model.At(largestSpotUm));

        var gradientAtBest = model.GradientAt(bestSpotUm);
        var gradientAtLargest = model.GradientAt(largestSpotUm);
        var gradientOfFall = gradientAtBest.Zip(gradientAtLargest, (best, largest) => best - largest).ToArray();
        return fit.Derived(fall, gradientOfFall).Lower95 > 0;
    }
}
