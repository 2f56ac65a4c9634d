using MathNet.Numerics.Statistics;
using static Rig.Models.Cells.CentreSurroundCurve;

namespace Rig.Models.Cells;

/// <summary>Fits each kind of centre–surround model to the trials in which both regions were stimulated.</summary>
/// <remarks>
/// The priors and starting points are scaled to the mean and SD of the response. Each model is fitted without the
/// held-out blocks, and is then scored on them. The stacked model can imitate both simpler ones, so it starts from each
/// of their fits, with its spare nonlinearities set to be nearly straight.
/// </remarks>
/// <param name="centre">The filtered centre stimulus in each bin, scaled to an SD of 1.</param>
/// <param name="surround">The filtered surround stimulus, scaled likewise.</param>
/// <param name="responses">The response in each bin.</param>
/// <param name="heldOut">The bins to leave out of the fits.</param>
/// <param name="earlier">An earlier comparison, whose models are tried as further starting points.</param>
/// <param name="cancellation">Abandons a fit.</param>
internal sealed class CentreSurroundFitter(
    double[] centre,
    double[] surround,
    double[] responses,
    HeldOutBlocks heldOut,
    CentreSurroundComparison? earlier,
    CancellationToken cancellation
)
{
    // A nonlinearity starts as a rectifier: an input of 0 lies about a quarter of the way up it.
    private const double StartingBeta = 1;
    private const double StartingGamma = -0.7;
    private const double StartingSurroundWeight = 0.5;

    // With these α and β a nonlinearity is nearly straight, and has a slope of 1: 10·Φ(x/4) ≈ 5 + x.
    private const double StraightAlpha = 10;
    private const double StraightBeta = 0.25;

    private static readonly Prior BetaPrior = new(Mean: 0, Sd: 5);
    private static readonly Prior GammaPrior = new(Mean: 0, Sd: 4);
    private static readonly Prior SurroundWeightPrior = new(Mean: 0, Sd: 10);

    // The stacked model's inner nonlinearities are not in units of the response, and its outer γ offsets their sum.
    private static readonly Prior InnerAlphaPrior = new(Mean: 0, Sd: 10, Lower: 0);
    private static readonly Prior OuterGammaPrior = new(Mean: 0, Sd: 20);

    private readonly double responseMean = responses.Average();
    private readonly double responseSd = responses.StandardDeviation();

    private Prior EpsilonPrior => new(responseMean, Sd: 10 * responseSd);

    private Prior AlphaPrior => new(Mean: 0, Sd: 20 * responseSd, Lower: 0);

    private double StartingEpsilon => responseMean - responseSd;

    /// <summary>Fits ε + N(c + w·s).</summary>
    public CentreSurroundModel FitShared()
    {
        Prior[] priors = [EpsilonPrior, AlphaPrior, BetaPrior, GammaPrior, SurroundWeightPrior];
        var output = new Sigmoid(Alpha: 4 * responseSd, StartingBeta, StartingGamma);
        double[] start = [StartingEpsilon, .. output.Values, StartingSurroundWeight];
        return FitModel(CentreSurroundKind.Shared, priors, start);
    }

    /// <summary>Fits ε + Nc(c) + Ns(s).</summary>
    public CentreSurroundModel FitIndependent()
    {
        Prior[] regionPriors = [AlphaPrior, BetaPrior, GammaPrior];
        Prior[] priors = [EpsilonPrior, .. regionPriors, .. regionPriors];
        var ofCentre = new Sigmoid(Alpha: 3 * responseSd, StartingBeta, StartingGamma);
        var ofSurround = new Sigmoid(Alpha: responseSd, StartingBeta, StartingGamma);
        double[] start = [StartingEpsilon, .. ofCentre.Values, .. ofSurround.Values];
        return FitModel(CentreSurroundKind.Independent, priors, start);
    }

    /// <summary>Fits ε + N(Nc(c) + Ns(s)), starting from each of the two simpler models.</summary>
    public CentreSurroundModel FitStacked(CentreSurroundModel shared, CentreSurroundModel independent)
    {
        Prior[] regionPriors = [InnerAlphaPrior, BetaPrior, GammaPrior];
        Prior[] priors = [EpsilonPrior, AlphaPrior, BetaPrior, OuterGammaPrior, .. regionPriors, .. regionPriors];
        var likeShared = StackedLikeShared(ParameterValues(shared));
        var likeIndependent = StackedLikeIndependent(ParameterValues(independent));
        return FitModel(CentreSurroundKind.Stacked, priors, likeShared, likeIndependent);
    }

    private static double[] ParameterValues(CentreSurroundModel model) =>
        [.. model.Parameters.Select(parameter => parameter.Value)];

    /// <summary>A stacked model that imitates a shared one, by making both inner nonlinearities straight.</summary>
    private static double[] StackedLikeShared(double[] shared)
    {
        var surroundWeight = shared[AfterFirstNonlinearity];
        var ofCentre = new Sigmoid(StraightAlpha, StraightBeta, Gamma: 0);
        var ofSurround = new Sigmoid(StraightAlpha, StraightBeta * surroundWeight, Gamma: 0);

        // Each straight nonlinearity adds half its height to the sum, which the outer γ takes off again.
        var output = Sigmoid.Read(shared, FirstNonlinearity);
        output = output with { Gamma = output.Gamma - (StraightAlpha * output.Beta) };
        return [shared[Epsilon], .. output.Values, .. ofCentre.Values, .. ofSurround.Values];
    }

    /// <summary>A stacked model that imitates an independent one, by making the outer nonlinearity straight.</summary>
    private double[] StackedLikeIndependent(double[] independent)
    {
        // The inner nonlinearities give their sum x in SDs of the response.
        var ofCentre = Sigmoid.Read(independent, FirstNonlinearity).DividedBy(responseSd);
        var ofSurround = Sigmoid.Read(independent, AfterFirstNonlinearity).DividedBy(responseSd);

        // This γ centres the straight part on x = 2: 10·Φ(x/4 − 0.5) ≈ 3 + x. The 3 is taken off ε.
        var output = new Sigmoid(StraightAlpha * responseSd, StraightBeta, Gamma: -0.5);
        var epsilon = independent[Epsilon] - (3 * responseSd);
        return [epsilon, .. output.Values, .. ofCentre.Values, .. ofSurround.Values];
    }

    private CentreSurroundModel FitModel(CentreSurroundKind kind, Prior[] priors, params List<double[]> starts)
    {
        if (earlier is not null)
            starts.Add(ParameterValues(earlier.Models[(int)kind]));

        var data = new CurveData(
            (parameters, bin, gradient) => Evaluate(kind, parameters, centre[bin], surround[bin], gradient),
            responses,
            priors
        );
        var fit = CurveFit.Of(data, ResponseNoise.Currents, starts, isLeftOut: heldOut.Contains, cancellation);
        fit = BlockErrors.Apply(fit, heldOut.BlockBins);

        var estimates = Enumerable.Range(0, priors.Length).Select(fit.Parameter);
        var predicted = heldOut.Pick(data.Predict(fit.Parameters));
        return new CentreSurroundModel(kind, [.. estimates], heldOut.R2(predicted).Value, predicted);
    }

    /// <summary>The parameters of one nonlinearity, α·Φ(βx + γ).</summary>
    private readonly record struct Sigmoid(double Alpha, double Beta, double Gamma)
    {
        public double[] Values => [Alpha, Beta, Gamma];

        public static Sigmoid Read(double[] parameters, int start) =>
            new(
                parameters[start + CumulativeGaussian.Alpha],
                parameters[start + CumulativeGaussian.Beta],
                parameters[start + CumulativeGaussian.Gamma]
            );

        public Sigmoid DividedBy(double divisor) => this with { Alpha = Alpha / divisor };
    }
}
