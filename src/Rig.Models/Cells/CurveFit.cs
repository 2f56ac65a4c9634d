using Rig.Models.Fitting;

namespace Rig.Models.Cells;

/// <summary>A curve that has been fitted to responses whose noise was not known beforehand.</summary>
/// <remarks>
/// The curve is first fitted with equal weights, from several starting points. The residuals of the best fit show how
/// large the noise is. Each response is then weighted by 1 over its SD, and the curve is fitted again. The variance of
/// a spike count depends on the fitted mean, so for counts this is repeated (a quasi-likelihood fit).
/// </remarks>
/// <param name="Problem">The data, with their final weights.</param>
/// <param name="Variance">The noise that the residuals showed.</param>
/// <param name="Solution">The fitted parameters and their covariance.</param>
internal sealed record CurveFit(WeightedCurve Problem, ResponseVariance Variance, LeastSquaresSolution Solution)
{
    // The first fit takes the SD of the noise to be a third of the SD of all the responses.
    private const double AssumedSignalToNoise = 3;

    private const int ReweightingsForCounts = 3;

    // A few counts may lie on the curve by chance, so this many trials' worth of Poisson scatter is added to theirs.
    private const int AddedPoissonTrials = 2;

    // Keeps the weights finite for currents that have no noise at all.
    private const double MinNoiseShareOfVariance = 1e-8;

    // The weights scale each residual to a variance of 1.
    private const double WeightedNoiseVariance = 1;

    private const int Folds = 5;

    /// <summary>The fitted values of the parameters.</summary>
    public double[] Parameters => Solution.Parameters;

    /// <summary>Fits a curve to all the responses.</summary>
    public static CurveFit Of(
        CurveData data,
        ResponseNoise noise,
        IEnumerable<double[]> starts,
        CancellationToken cancellation
    ) => Of(data, noise, starts, isLeftOut: _ => false, cancellation);

    /// <summary>Fits a curve to all the responses except those whose indices are left out.</summary>
    public static CurveFit Of(
        CurveData data,
        ResponseNoise noise,
        IEnumerable<double[]> starts,
        Func<int, bool> isLeftOut,
        CancellationToken cancellation
    )
    {
        var totalVariance = data.TotalSumOfSquares() / data.Responses.Length;
        var equalWeight = AssumedSignalToNoise / Math.Sqrt(totalVariance);
        var weights = data.Responses.Select((_, point) => isLeftOut(point) ? 0 : equalWeight);
        var problem = new WeightedCurve(data, [.. weights]);

        var solutions = starts.Select(start => problem.Minimise(start, cancellation));
        var best = solutions.MinBy(solution => solution.SumOfSquares)!;
        var fit = new CurveFit(problem, new ResponseVariance(noise, Dispersion: 1), best);

        var reweightings = noise == ResponseNoise.Counts ? ReweightingsForCounts : 1;
        for (var i = 0; i < reweightings; i++)
            fit = fit.Reweighted(totalVariance, cancellation);
        return fit;
    }

    /// <summary>The parameter at an index, with its error.</summary>
    public Estimate Parameter(int index)
    {
        var standardError = Solution.StandardError(index, WeightedNoiseVariance);
        return new Estimate(Parameters[index], standardError) { DegreesOfFreedom = Problem.DegreesOfFreedom };
    }

    /// <summary>A function of the parameters, with its error by the delta method.</summary>
    /// <param name="value">The function's value at the fitted parameters.</param>
    /// <param name="gradient">Its derivative by each parameter.</param>
    public Estimate Derived(double value, ReadOnlySpan<double> gradient)
    {
        var standardError = Solution.StandardError(gradient, WeightedNoiseVariance);
        return new Estimate(value, standardError) { DegreesOfFreedom = Problem.DegreesOfFreedom };
    }

    /// <summary>The share of the variance of single trials that is predicted in five-fold cross-validation.</summary>
    public double HeldOutR2(CancellationToken cancellation)
    {
        var squaredError = 0.0;
        for (var fold = 0; fold < Folds; fold++)
            squaredError += HeldOutSquaredError(fold, cancellation);
        return 1 - (squaredError / Problem.Data.TotalSumOfSquares());
    }

    // The folds shift by one after every five trials. Otherwise five stimuli shown in turn would each fill one fold.
    private static int FoldOf(int point) => (point + (point / Folds)) % Folds;

    /// <summary>
    /// Fits the curve without one fold, and sums the squared errors of its predictions for that fold.
    /// </summary>
    private double HeldOutSquaredError(int fold, CancellationToken cancellation)
    {
        var data = Problem.Data;
        var trainingWeights = Problem.Weights.Select((weight, point) => FoldOf(point) == fold ? 0 : weight);
        var training = new WeightedCurve(data, [.. trainingWeights]);
        var predicted = data.Predict(training.Minimise(Parameters, cancellation).Parameters);

        var squaredError = 0.0;
        for (var point = 0; point < predicted.Length; point++)
        {
            if (FoldOf(point) == fold)
                squaredError += Math.Pow(predicted[point] - data.Responses[point], 2);
        }
        return squaredError;
    }

    /// <summary>Fits the curve again, with weights from the noise that this fit's residuals show.</summary>
    private CurveFit Reweighted(double totalVariance, CancellationToken cancellation)
    {
        var predicted = Problem.Data.Predict(Parameters);
        var variance = Variance with { Dispersion = MeasureDispersion(predicted, totalVariance) };

        var weights = new double[predicted.Length];
        for (var point = 0; point < weights.Length; point++)
        {
            if (Problem.Weights[point] > 0)
                weights[point] = 1 / Math.Sqrt(variance.At(predicted[point]));
        }

        var problem = new WeightedCurve(Problem.Data, weights);
        return new CurveFit(problem, variance, problem.Minimise(Parameters, cancellation));
    }

    /// <summary>Pearson's χ² for a dispersion of 1, per degree of freedom.</summary>
    private double MeasureDispersion(double[] predicted, double totalVariance)
    {
        var responses = Problem.Data.Responses;
        var unitVariance = Variance with { Dispersion = 1 };
        var chiSquared = 0.0;
        for (var point = 0; point < predicted.Length; point++)
        {
            if (Problem.Weights[point] > 0)
                chiSquared += Math.Pow(predicted[point] - responses[point], 2) / unitVariance.At(predicted[point]);
        }

        if (Variance.Noise == ResponseNoise.Counts)
            return (chiSquared + AddedPoissonTrials) / (Problem.DegreesOfFreedom + AddedPoissonTrials);
        return Math.Max(chiSquared / Problem.DegreesOfFreedom, MinNoiseShareOfVariance * totalVariance);
    }
}
