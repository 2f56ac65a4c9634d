using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using Rig.Models.Fitting;

namespace Rig.Models.Cells;

/// <summary>A model's value at one point of the data. It writes the derivatives by each parameter.</summary>
internal delegate double Curve(ReadOnlySpan<double> parameters, int point, Span<double> gradient);

/// <summary>Bounds, and a broad Gaussian prior that keeps errors finite where the data leave a parameter free.</summary>
internal readonly record struct Prior(
    double Mean,
    double Sd,
    double Lower = double.NegativeInfinity,
    double Upper = double.PositiveInfinity
);

/// <summary>Weighted least squares of a curve, with the weights found from the fit itself (quasi-likelihood).</summary>
internal sealed class CurveFit(
    Curve curve,
    double[] responses,
    Prior[] priors,
    ResponseNoise noise,
    CancellationToken cancellation
) : ILeastSquaresProblem
{
    private const int Folds = 5;
    private const int TrialsToCallSilent = 20;
    private const double LeastCountVariance = 0.25;

    private readonly double[] lower = [.. priors.Select(prior => prior.Lower)];
    private readonly double[] upper = [.. priors.Select(prior => prior.Upper)];
    private readonly double[] scratch = new double[priors.Length];
    private double[] weights = [];

    public int Points => responses.Length + priors.Length;

    /// <summary>The variance of a current, or that of a count over its mean.</summary>
    public double Dispersion { get; private set; }

    private int Freedom => Math.Max(1, weights.Count(weight => weight > 0) - priors.Length);

    public static double Variance(ResponseNoise noise, double dispersion, double mean) =>
        dispersion * (noise == ResponseNoise.Counts ? Math.Max(LeastCountVariance, mean) : 1);

    /// <summary>The verdict on trials that cannot settle a curve, or null.</summary>
    public static Fit<T>? Refusal<T>(IReadOnlyList<(double X, double Response)> trials, int parameters, string levels)
        where T : class
    {
        if (trials.Any(trial => !double.IsFinite(trial.X + trial.Response)))
            return Fit.TooLittleData<T>("some values are not numbers");
        var distinct = trials.DistinctBy(trial => trial.X).Count();
        if (trials.Count < parameters + 3 || distinct < parameters)
            return Fit.TooLittleData<T>(
                $"{trials.Count} trials at {distinct} {levels}; it needs {parameters + 3} at {parameters}"
            );
        return trials.All(trial => trial.Response == trials[0].Response)
            ? Fit.NoResponse<T>($"the response is {trials[0].Response:0.###} in every trial")
            : null;
    }

    /// <param name="uses">Picks the points to fit; by default, all.</param>
    public LeastSquaresSolution Solve(IEnumerable<double[]> starts, Func<int, bool>? uses = null)
    {
        var mean = responses.Average();
        var total = responses.Average(response => (response - mean) * (response - mean));
        weights = [.. responses.Select((_, i) => uses?.Invoke(i) == false ? 0 : 3 / Math.Sqrt(total))];
        var best = starts.Select(Minimise).MinBy(solution => solution.SumOfSquares)!;
        for (var round = 0; round < (noise == ResponseNoise.Counts ? 3 : 1); round++)
        {
            var predicted = Predict(best.Parameters);
            var pearson = predicted
                .Select(
                    (value, i) => weights[i] > 0 ? Math.Pow(value - responses[i], 2) / Variance(noise, 1, value) : 0
                )
                .Sum();
            // A few counts that happen to lie on the curve are not certain: two trials' worth of Poisson scatter is added.
            Dispersion =
                noise == ResponseNoise.Counts
                    ? (pearson + 2) / (Freedom + 2)
                    : Math.Max(pearson / Freedom, 1e-8 * total);
            weights =
            [
                .. predicted.Select(
                    (value, i) => weights[i] > 0 ? 1 / Math.Sqrt(Variance(noise, Dispersion, value)) : 0
                ),
            ];
            best = Minimise(best.Parameters);
        }
        return best;
    }

    public double[] Predict(double[] parameters) => [.. responses.Select((_, i) => curve(parameters, i, scratch))];

    /// <summary>The verdict if the curve is no better than a constant (F test, p = 0.001), or null.</summary>
    public Fit<T>? Flat<T>(LeastSquaresSolution solution, string varied)
        where T : class
    {
        var mean = responses.Average();
        var explained = Predict(solution.Parameters)
            .Select((value, i) => Math.Pow(mean - responses[i], 2) - Math.Pow(value - responses[i], 2))
            .Sum();
        var ratio = explained / Variance(noise, Dispersion, mean) / (priors.Length - 1);
        if (ratio > 0 && FisherSnedecor.CDF(priors.Length - 1, Freedom, ratio) > 0.999)
            return solution.UnitCovariance is null
                ? Fit.TooLittleData<T>("the trials leave the curve's shape open")
                : null;
        return responses.Length < TrialsToCallSilent
            ? Fit.TooLittleData<T>($"{responses.Length} trials show no clear effect of {varied}")
            : Fit.NoResponse<T>($"the response does not follow {varied}");
    }

    /// <summary>A function of the parameters, with its error by the delta method.</summary>
    public Estimate Derived(LeastSquaresSolution solution, double value, params ReadOnlySpan<double> gradient) =>
        new(value, solution.StandardError(gradient, 1)) { DegreesOfFreedom = Freedom };

    public Estimate Parameter(LeastSquaresSolution solution, int index) =>
        new(solution.Parameters[index], solution.StandardError(index, 1)) { DegreesOfFreedom = Freedom };

    /// <summary>Errors that allow for uneven noise, correlated within blocks of points (the sandwich estimator).</summary>
    public LeastSquaresSolution WithBlockErrors(LeastSquaresSolution solution, int block)
    {
        if (solution.UnitCovariance is not { } inverse)
            return solution;
        var size = priors.Length;
        double[] covariance = new double[size * size],
            score = new double[size];
        void AddScore()
        {
            double[] shift =
            [
                .. Enumerable
                    .Range(0, size)
                    .Select(p => TensorPrimitives.Dot<double>(inverse.AsSpan(p * size, size), score)),
            ];
            for (var i = 0; i < covariance.Length; i++)
                covariance[i] += shift[i / size] * shift[i % size];
            Array.Clear(score);
        }
        for (var i = 0; i < responses.Length; i++)
        {
            var residual = weights[i] * weights[i] * (curve(solution.Parameters, i, scratch) - responses[i]);
            TensorPrimitives.MultiplyAdd<double>(scratch, residual, score, score);
            if ((i + 1) % block == 0 || i == responses.Length - 1)
                AddScore();
        }
        for (var p = 0; p < size; p++)
        {
            score[p] = 1 / priors[p].Sd;
            AddScore();
        }
        return solution with { UnitCovariance = covariance };
    }

    /// <summary>The share of the variance of single trials that fits to the other trials predict.</summary>
    public double HeldOutR2(LeastSquaresSolution solution)
    {
        var (all, error, mean) = (weights, 0.0, responses.Average());
        // Stepping the folds on keeps five levels shown in turn from each falling into one fold.
        static int Fold(int point) => (point + (point / Folds)) % Folds;
        for (var fold = 0; fold < Folds; fold++)
        {
            weights = [.. all.Select((weight, i) => Fold(i) == fold ? 0 : weight)];
            error += Predict(Minimise(solution.Parameters).Parameters)
                .Select((value, i) => Fold(i) == fold ? Math.Pow(value - responses[i], 2) : 0)
                .Sum();
        }
        weights = all;
        return 1 - (error / responses.Sum(response => (response - mean) * (response - mean)));
    }

    public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        var points = Points;
        residuals.Clear();
        jacobian.Clear();
        for (var i = 0; i < responses.Length; i++)
        {
            if (weights[i] == 0)
                continue;
            residuals[i] = weights[i] * (curve(parameters, i, scratch) - responses[i]);
            for (var p = 0; p < scratch.Length; p++)
                jacobian[(p * points) + i] = weights[i] * scratch[p];
        }
        for (var p = 0; p < priors.Length; p++)
        {
            residuals[responses.Length + p] = (parameters[p] - priors[p].Mean) / priors[p].Sd;
            jacobian[(p * points) + responses.Length + p] = 1 / priors[p].Sd;
        }
    }

    private LeastSquaresSolution Minimise(double[] start) =>
        LevenbergMarquardt.Minimise(this, start, lower, upper, cancellation);
}
