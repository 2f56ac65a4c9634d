namespace Rig.Models.Cells;

/// <summary>Response against Weber contrast C: ε + α·Φ(βC + γ) (Turner 2017, 3.5.5). α is positive, so β is negative for an OFF cell.</summary>
/// <param name="HalfContrast">−γ/β, where the curve is steepest and halfway up.</param>
public sealed record ContrastResponse(
    Estimate Epsilon,
    Estimate Alpha,
    Estimate Beta,
    Estimate Gamma,
    Estimate HalfContrast,
    double HeldOutR2
)
{
    /// <summary>The response grows with light.</summary>
    public bool IsOn => Beta.Value > 0;

    public static Fit<ContrastResponse> Of(
        IReadOnlyList<(double Contrast, double Response)> trials,
        ResponseNoise noise,
        ContrastResponse? earlier = null,
        CancellationToken cancellation = default
    )
    {
        if (CurveFit.Refusal<ContrastResponse>(trials, 4, "contrasts") is { } refusal)
            return refusal;
        double[] responses = [.. trials.Select(trial => trial.Response)];
        double low = responses.Min(),
            range = responses.Max() - low,
            reach = trials.Max(trial => Math.Abs(trial.Contrast));
        Prior[] priors =
        [
            new(low, 3 * range, noise == ResponseNoise.Counts ? 0 : double.NegativeInfinity),
            new(range, 3 * range, 0),
            new(0, 10 / reach),
            new(0, 4),
        ];
        double Curve(ReadOnlySpan<double> p, int trial, Span<double> gradient)
        {
            gradient[0] = 1;
            return p[0] + CumulativeGaussian.Evaluate(p[1..], trials[trial].Contrast, gradient[1..]);
        }
        List<double[]> starts =
        [
            [low, range, 2 / reach, -1],
            [low, range, -2 / reach, -1],
        ];
        if (earlier is not null)
            starts.Add([earlier.Epsilon.Value, earlier.Alpha.Value, earlier.Beta.Value, earlier.Gamma.Value]);
        var fit = new CurveFit(Curve, responses, priors, noise, cancellation);
        var solution = fit.Solve(starts);
        if (fit.Flat<ContrastResponse>(solution, "the contrast") is { } flat)
            return flat;
        double beta = solution.Parameters[2],
            half = -solution.Parameters[3] / beta;
        var value = new ContrastResponse(
            fit.Parameter(solution, 0),
            fit.Parameter(solution, 1),
            fit.Parameter(solution, 2),
            fit.Parameter(solution, 3),
            fit.Derived(solution, half, 0, 0, -half / beta, -1 / beta),
            fit.HeldOutR2(solution)
        );
        return Fit.Good(value, $"{trials.Count} trials");
    }

    public double At(double contrast) =>
        Epsilon.Value + (Alpha.Value * CumulativeGaussian.Phi((Beta.Value * contrast) + Gamma.Value));
}
