using MathNet.Numerics;

namespace Rig.Models.Cells;

/// <summary>The share of a Gaussian that a spot of diameter D covers.</summary>
public enum SummationForm
{
    /// <summary>Over the spot's area: 1 − exp(−D²/8σ²) (Turner 2017, 4.5.4).</summary>
    Radial,

    /// <summary>Along its diameter, of exp(−(t/2σ)²): erf(D/4σ) (Turner 2017, 3.5.5).</summary>
    LineIntegral,
}

/// <summary>Response against a spot's diameter: baseline + centre strength × (centre's share − surround weight × surround's share).</summary>
/// <param name="SurroundWeight">The surround's strength over the centre's.</param>
/// <param name="BoundaryUm">
/// The diameter at which the centre's share most exceeds the surround's: the edge for a disc on the centre, and for a ring's hole.
/// </param>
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
    /// <summary>Baseline, centre strength, ln σ of the centre in µm, surround weight, and ln of the ratio of the two σ.</summary>
    public const int ParameterCount = 5;

    /// <summary>The centre's 2σ contour.</summary>
    public Estimate CentreDiameterUm => Contour(CentreSigmaUm);

    /// <summary>The surround's 2σ contour: the outer edge for a ring.</summary>
    public Estimate SurroundDiameterUm => Contour(SurroundSigmaUm);

    /// <summary>If not, the surround's size and the boundary rest on the prior, not on the cell.</summary>
    public bool HasSurround { get; private init; }

    /// <summary>Of the parameters in the order of <see cref="ParameterCount"/>, row by row.</summary>
    public IReadOnlyList<double> Covariance { get; private init; } = [];

    private (ResponseNoise Kind, double Dispersion) Noise { get; init; }

    private double[] Parameters =>
        [
            Baseline.Value,
            CentreStrength.Value,
            Math.Log(CentreSigmaUm.Value),
            SurroundWeight.Value,
            Math.Log(SurroundSigmaUm.Value / CentreSigmaUm.Value),
        ];

    /// <param name="trials">At any diameters; 0 is a blank.</param>
    public static Fit<AreaSummation> Of(
        IReadOnlyList<(double DiameterUm, double Response)> trials,
        ResponseNoise noise,
        SummationForm form = SummationForm.Radial,
        AreaSummation? earlier = null,
        CancellationToken cancellation = default
    )
    {
        if (CurveFit.Refusal<AreaSummation>(trials, ParameterCount, "diameters") is { } refusal)
            return refusal;
        if (trials.Any(trial => trial.DiameterUm < 0))
            return Fit.TooLittleData<AreaSummation>("some diameters are negative");
        double[] responses = [.. trials.Select(trial => trial.Response)];
        double smallest = trials.Where(trial => trial.DiameterUm > 0).Min(trial => trial.DiameterUm),
            largest = trials.Max(trial => trial.DiameterUm);
        double peak = responses.MaxBy(Math.Abs),
            scale = Math.Abs(peak),
            least = Math.Log(smallest / 4),
            most = Math.Log(largest / 4);
        Prior[] priors =
        [
            new(0, 3 * scale, noise == ResponseNoise.Counts ? 0 : double.NegativeInfinity),
            peak > 0 ? new(peak, 2 * scale, Lower: 0) : new(peak, 2 * scale, Upper: 0),
            new((least + most) / 2, 3, least - 2, most + 2),
            new(0.5, 1, 0, 5),
            new(Math.Log(3), 0.6, Math.Log(1.2), Math.Log(30)),
        ];
        var fit = new CurveFit(
            (p, i, gradient) => Evaluate(form, p, trials[i].DiameterUm, gradient),
            responses,
            priors,
            noise,
            cancellation
        );
        var starts = Enumerable
            .Range(1, 3)
            .Select(step => new[] { 0, peak, double.Lerp(least, most, step / 4.0), 0.5, Math.Log(3) });
        var solution = fit.Solve(earlier?.Form == form ? starts.Prepend(earlier.Parameters) : starts);
        if (fit.Flat<AreaSummation>(solution, "the diameter") is { } flat)
            return flat;

        double lnSigma = solution.Parameters[2],
            lnRatio = solution.Parameters[4],
            sigma = Math.Exp(lnSigma),
            wide = sigma * Math.Exp(lnRatio);
        if (lnSigma > most || lnSigma < least - 0.5)
            return Fit.TooLittleData<AreaSummation>(
                $"the centre needs {(lnSigma > most ? "larger" : "smaller")} spots than these"
            );
        if (solution.StandardError(2, 1) > 0.5)
            return Fit.TooLittleData<AreaSummation>($"{trials.Count} trials leave the centre's size open");
        // Where the two profiles of unit volume cross, which is the same in both forms.
        var boundary = 4 * sigma * Math.Sqrt(lnRatio / (1 - Math.Exp(-2 * lnRatio)));
        var byRatio = boundary * ((0.5 / lnRatio) - (1 / (Math.Exp(2 * lnRatio) - 1)));
        var value = new AreaSummation(
            form,
            fit.Parameter(solution, 0),
            fit.Parameter(solution, 1),
            fit.Derived(solution, sigma, 0, 0, sigma, 0, 0),
            fit.Parameter(solution, 3),
            fit.Derived(solution, wide, 0, 0, wide, 0, wide),
            fit.Derived(solution, boundary, 0, 0, boundary, 0, byRatio),
            fit.HeldOutR2(solution)
        )
        {
            Covariance = solution.UnitCovariance!,
            Noise = (noise, fit.Dispersion),
        };

        // The weight trades against the strength, so the test is of what the spots show: a fall from the peak to the largest.
        var best = trials.MaxBy(trial => Math.Sign(peak) * value.At(trial.DiameterUm)).DiameterUm;
        double[] change = [.. value.GradientAt(best).Zip(value.GradientAt(largest), (a, b) => a - b)];
        var falls = fit.Derived(solution, Math.Abs(value.At(best) - value.At(largest)), change).Lower95 > 0;
        return Fit.Good(
            value with
            {
                HasSurround = falls,
            },
            $"{trials.Count} trials{(falls ? "" : "; no clear surround")}"
        );
    }

    public double At(double diameterUm) => Evaluate(Form, Parameters, diameterUm, stackalloc double[ParameterCount]);

    /// <summary>The derivatives of <see cref="At"/>, in the order of <see cref="ParameterCount"/>.</summary>
    internal double[] GradientAt(double diameterUm)
    {
        var gradient = new double[ParameterCount];
        Evaluate(Form, Parameters, diameterUm, gradient);
        return gradient;
    }

    /// <summary>The variance of one trial's response.</summary>
    internal double VarianceAt(double diameterUm) => CurveFit.Variance(Noise.Kind, Noise.Dispersion, At(diameterUm));

    internal static double Evaluate(
        SummationForm form,
        ReadOnlySpan<double> p,
        double diameterUm,
        Span<double> gradient
    )
    {
        var (centre, byCentre) = Share(form, diameterUm / Math.Exp(p[2]));
        var (surround, bySurround) = Share(form, diameterUm / Math.Exp(p[2] + p[4]));
        (gradient[0], gradient[1], gradient[3]) = (1, centre - (p[3] * surround), -p[1] * surround);
        gradient[4] = -p[1] * p[3] * bySurround;
        gradient[2] = (p[1] * byCentre) + gradient[4];
        return p[0] + (p[1] * gradient[1]);
    }

    private static (double Share, double ByLnSigma) Share(SummationForm form, double sigmas)
    {
        var square = sigmas * sigmas;
        return form == SummationForm.Radial
            ? (1 - Math.Exp(-square / 8), -square / 4 * Math.Exp(-square / 8))
            : (SpecialFunctions.Erf(sigmas / 4), -sigmas / (2 * Constants.SqrtPi) * Math.Exp(-square / 16));
    }

    /// <summary>The line integral's σ, as printed, is its Gaussian's SD over √2.</summary>
    private Estimate Contour(Estimate sigma)
    {
        var factor = Form == SummationForm.Radial ? 4 : 4 * Constants.Sqrt2;
        return sigma with { Value = factor * sigma.Value, StandardError = factor * sigma.StandardError };
    }
}
