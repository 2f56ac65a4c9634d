using MathNet.Numerics;

namespace Rig.Models.Cells;

/// <summary>
/// A cell's response as a function of a spot's diameter, modelled as a difference of Gaussians:
/// baseline + centre strength × (centre's share − surround weight × surround's share).
/// A share is the part of that Gaussian which the spot covers, from 0 to 1.
/// </summary>
/// <param name="Form">The formula for the shares.</param>
/// <param name="Baseline">The response to no spot, in the units of the responses.</param>
/// <param name="CentreStrength">
/// What the whole centre would add to the baseline if there were no surround, in the units of the responses.
/// </param>
/// <param name="CentreSigmaUm">The σ of the centre's Gaussian, in µm.</param>
/// <param name="SurroundWeight">
/// The surround's strength divided by the centre's. At 1 they cancel in a full field.
/// </param>
/// <param name="SurroundSigmaUm">The σ of the surround's Gaussian, in µm.</param>
/// <param name="BoundaryUm">
/// The diameter in µm at which the centre's share most exceeds the surround's. It suits a disc that is to cover the
/// centre, and the hole in an annulus that is to cover the surround.
/// </param>
/// <param name="HeldOutR2">The share of the variance of single trials that fits to the other trials predict.</param>
public sealed record AreaSummation(
    SummationForm Form,
    Estimate Baseline,
    Estimate CentreStrength,
    Estimate CentreSigmaUm,
    Estimate SurroundWeight,
    Estimate SurroundSigmaUm,
    Estimate BoundaryUm,
    double HeldOutR2
)
{
    /// <summary>
    /// The number of fitted parameters. In order, they are the baseline, the centre's strength, ln σ of the centre with
    /// σ in µm, the surround's weight, and ln of the surround's σ over the centre's.
    /// </summary>
    public const int ParameterCount = 5;

    /// <summary>The diameter of the centre's contour at two standard deviations, in µm.</summary>
    public Estimate CentreDiameterUm => ContourDiameterUm(CentreSigmaUm);

    /// <summary>
    /// The diameter of the surround's contour at two standard deviations, in µm. It suits the outer edge of an annulus.
    /// </summary>
    public Estimate SurroundDiameterUm => ContourDiameterUm(SurroundSigmaUm);

    /// <summary>
    /// True if the response clearly falls from its peak to the largest spot. Otherwise the surround's size and the
    /// boundary reflect the fit's prior assumptions, and not the cell.
    /// </summary>
    public bool HasSurround { get; internal init; }

    /// <summary>The covariance matrix of the parameters that <see cref="ParameterCount"/> lists, row by row.</summary>
    public IReadOnlyList<double> Covariance { get; internal init; } = [];

    /// <summary>How the responses of single trials scatter about the curve.</summary>
    internal ResponseVariance Variance { get; init; }

    /// <summary>The parameters that <see cref="ParameterCount"/> lists.</summary>
    internal double[] Parameters =>
        [
            Baseline.Value,
            CentreStrength.Value,
            Math.Log(CentreSigmaUm.Value),
            SurroundWeight.Value,
            Math.Log(SurroundSigmaUm.Value / CentreSigmaUm.Value),
        ];

    /// <summary>Fits the model to the responses to spots that are centred on the receptive field.</summary>
    /// <param name="trials">
    /// Each trial's diameter in µm and its response. A diameter of 0 is a blank. The fit needs at least eight trials
    /// and five diameters.
    /// </param>
    /// <param name="noise">Whether the responses are spike counts or currents.</param>
    /// <param name="form">The formula for the share of a Gaussian that a spot covers.</param>
    /// <param name="earlier">An earlier fit of the same cell, to try as one more starting point.</param>
    /// <param name="cancellation">Abandons the fit.</param>
    public static Fit<AreaSummation> Of(
        IReadOnlyList<(double DiameterUm, double Response)> trials,
        ResponseNoise noise,
        SummationForm form = SummationForm.Radial,
        AreaSummation? earlier = null,
        CancellationToken cancellation = default
    )
    {
        var failure = CurveChecks.CheckTrials<AreaSummation>(trials, ParameterCount, levelsName: "diameters");
        if (failure is not null)
            return failure;
        if (trials.Any(trial => trial.DiameterUm < 0))
            return Fit.TooLittleData<AreaSummation>("some diameters are negative");

        return new AreaSummationFitter(trials, noise, form).Run(earlier, cancellation);
    }

    /// <summary>The mean response that the model predicts for a spot of the given diameter in µm.</summary>
    public double At(double diameterUm)
    {
        Span<double> unusedGradient = stackalloc double[ParameterCount];
        return AreaSummationCurve.Evaluate(Form, Parameters, diameterUm, unusedGradient);
    }

    /// <summary>
    /// The derivatives of <see cref="At"/> by the parameters that <see cref="ParameterCount"/> lists.
    /// </summary>
    internal double[] GradientAt(double diameterUm)
    {
        var gradient = new double[ParameterCount];
        AreaSummationCurve.Evaluate(Form, Parameters, diameterUm, gradient);
        return gradient;
    }

    /// <summary>The variance of one trial's response to a spot of the given diameter.</summary>
    internal double VarianceAt(double diameterUm) => Variance.At(At(diameterUm));

    private Estimate ContourDiameterUm(Estimate sigmaUm)
    {
        const double SdsAcrossContour = 4;

        // The line integral's Gaussian is exp(−(t/2σ)²), whose standard deviation is √2 σ.
        var sdPerSigma = Form == SummationForm.Radial ? 1 : Constants.Sqrt2;
        return sigmaUm.MultipliedBy(SdsAcrossContour * sdPerSigma);
    }
}
