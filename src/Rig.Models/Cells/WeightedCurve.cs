using Rig.Models.Fitting;

namespace Rig.Models.Cells;

/// <summary>The least-squares problem of fitting a curve to responses that have fixed weights.</summary>
/// <remarks>
/// The residuals of the responses come first. Each prior then adds one more, which is the distance of its parameter
/// from the prior's mean in standard deviations.
/// </remarks>
/// <param name="Data">The curve, the responses and the priors.</param>
/// <param name="Weights">1 over the SD of each response's noise, or 0 to leave that response out.</param>
internal sealed record WeightedCurve(CurveData Data, double[] Weights) : ILeastSquaresProblem
{
    /// <inheritdoc/>
    public int Points => Data.Responses.Length + Data.Priors.Length;

    /// <summary>The number of responses in use less the number of parameters, and at least 1.</summary>
    public int DegreesOfFreedom => Math.Max(1, Weights.Count(weight => weight > 0) - Data.ParameterCount);

    /// <summary>Fits the curve from one starting point, within the bounds of the priors.</summary>
    public LeastSquaresSolution Minimise(double[] start, CancellationToken cancellation)
    {
        var lower = Array.ConvertAll(Data.Priors, prior => prior.Lower);
        var upper = Array.ConvertAll(Data.Priors, prior => prior.Upper);
        return LevenbergMarquardt.Minimise(this, start, lower, upper, cancellation);
    }

    /// <inheritdoc/>
    public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        var (curve, responses, priors) = Data;
        var points = Points;
        Span<double> gradient = stackalloc double[priors.Length];
        residuals.Clear();
        jacobian.Clear();

        for (var point = 0; point < responses.Length; point++)
        {
            var weight = Weights[point];
            if (weight == 0)
                continue;

            var predicted = curve(parameters, point, gradient);
            residuals[point] = weight * (predicted - responses[point]);
            for (var i = 0; i < gradient.Length; i++)
                jacobian[(i * points) + point] = weight * gradient[i];
        }

        for (var i = 0; i < priors.Length; i++)
        {
            var point = responses.Length + i;
            residuals[point] = (parameters[i] - priors[i].Mean) / priors[i].Sd;
            jacobian[(i * points) + point] = 1 / priors[i].Sd;
        }
    }
}
