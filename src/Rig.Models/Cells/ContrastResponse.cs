namespace Rig.Models.Cells;

/// <summary>
/// A cell's response as a function of Weber contrast C: ε + α·Φ(βC + γ), where Φ is the standard normal distribution
/// function (Turner 2017, 3.5.5).
/// </summary>
/// <remarks>
/// The curve is fitted by weighted least squares, with broad priors that are scaled to the data. The fit starts once as
/// an ON cell and once as an OFF cell, and the better result is kept.
/// </remarks>
/// <param name="Epsilon">ε, the response at the foot of the curve, in the units of the responses.</param>
/// <param name="Alpha">α, the height of the curve, in the units of the responses. It is never negative.</param>
/// <param name="Beta">β, the gain per unit of contrast. It is negative if the response falls with contrast.</param>
/// <param name="Gamma">γ, which places zero contrast on the curve: halfway up at 0, and lower if negative.</param>
/// <param name="HalfContrast">−γ/β, the contrast at which the curve is steepest and halfway up.</param>
/// <param name="HeldOutR2">The share of the variance of single trials that fits to the other trials predict.</param>
public sealed record ContrastResponse(
    Estimate Epsilon,
    Estimate Alpha,
    Estimate Beta,
    Estimate Gamma,
    Estimate HalfContrast,
    double HeldOutR2
)
{
    private const int EpsilonIndex = 0;
    private const int AlphaIndex = 1;
    private const int BetaIndex = 2;
    private const int GammaIndex = 3;
    private const int ParameterCount = 4;

    // The starting curves are 16% of the way up at zero contrast, and 84% at the strongest contrast of one sign.
    private const double StartingGamma = -1;
    private const double StartingBetaTimesContrast = 2;

    /// <summary>True if the response grows with light, as an ON cell's does.</summary>
    public bool IsOn => Beta.Value > 0;

    /// <summary>Fits the curve to the responses to flashes of different contrasts.</summary>
    /// <param name="trials">
    /// Each trial's Weber contrast and its response. The fit needs at least seven trials and four contrasts.
    /// </param>
    /// <param name="noise">Whether the responses are spike counts or currents.</param>
    /// <param name="earlier">An earlier fit of the same cell, to try as one more starting point.</param>
    /// <param name="cancellation">Abandons the fit.</param>
    public static Fit<ContrastResponse> Of(
        IReadOnlyList<(double Contrast, double Response)> trials,
        ResponseNoise noise,
        ContrastResponse? earlier = null,
        CancellationToken cancellation = default
    )
    {
        var badTrials = CurveChecks.CheckTrials<ContrastResponse>(trials, ParameterCount, levelsName: "contrasts");
        if (badTrials is not null)
            return badTrials;

        var fit = FitCurve(trials, noise, earlier, cancellation);
        var noEffect = CurveChecks.CheckEffect<ContrastResponse>(fit, stimulusName: "the contrast");
        if (noEffect is not null)
            return noEffect;

        var model = new ContrastResponse(
            fit.Parameter(EpsilonIndex),
            fit.Parameter(AlphaIndex),
            fit.Parameter(BetaIndex),
            fit.Parameter(GammaIndex),
            HalfContrastOf(fit),
            fit.HeldOutR2(cancellation)
        );
        return Fit.Good(model, $"{trials.Count} trials");
    }

    /// <summary>The mean response that the curve predicts at a Weber contrast.</summary>
    public double At(double contrast)
    {
        var shareOfHeight = CumulativeGaussian.Phi((Beta.Value * contrast) + Gamma.Value);
        return Epsilon.Value + (Alpha.Value * shareOfHeight);
    }

    private static CurveFit FitCurve(
        IReadOnlyList<(double Contrast, double Response)> trials,
        ResponseNoise noise,
        ContrastResponse? earlier,
        CancellationToken cancellation
    )
    {
        var responses = trials.Select(trial => trial.Response).ToArray();
        var lowestResponse = responses.Min();
        var responseRange = responses.Max() - lowestResponse;
        var strongestContrast = trials.Max(trial => Math.Abs(trial.Contrast));

        var epsilon = Prior.ForBaseline(lowestResponse, sd: 3 * responseRange, noise);
        var alpha = new Prior(responseRange, Sd: 3 * responseRange, Lower: 0);
        var beta = new Prior(Mean: 0, Sd: 10 / strongestContrast);
        var gamma = new Prior(Mean: 0, Sd: 4);

        var startingBeta = StartingBetaTimesContrast / strongestContrast;
        double[] asOnCell = [lowestResponse, responseRange, startingBeta, StartingGamma];
        double[] asOffCell = [lowestResponse, responseRange, -startingBeta, StartingGamma];
        List<double[]> starts = [asOnCell, asOffCell];
        if (earlier is not null)
            starts.Add([earlier.Epsilon.Value, earlier.Alpha.Value, earlier.Beta.Value, earlier.Gamma.Value]);

        var data = new CurveData(
            (parameters, trial, gradient) => Evaluate(parameters, trials[trial].Contrast, gradient),
            responses,
            [epsilon, alpha, beta, gamma]
        );
        return CurveFit.Of(data, noise, starts, cancellation);
    }

    private static double Evaluate(ReadOnlySpan<double> parameters, double contrast, Span<double> gradient)
    {
        gradient[EpsilonIndex] = 1;
        var sigmoid = CumulativeGaussian.Evaluate(parameters[AlphaIndex..], contrast, gradient[AlphaIndex..]);
        return parameters[EpsilonIndex] + sigmoid;
    }

    private static Estimate HalfContrastOf(CurveFit fit)
    {
        var beta = fit.Parameters[BetaIndex];
        var halfContrast = -fit.Parameters[GammaIndex] / beta;

        var gradient = new double[ParameterCount];
        gradient[BetaIndex] = -halfContrast / beta;
        gradient[GammaIndex] = -1 / beta;
        return fit.Derived(halfContrast, gradient);
    }
}
