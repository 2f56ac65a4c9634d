namespace Rig.Models.Cells;

/// <summary>A curve, the responses that it is to be fitted to, and what is assumed about its parameters.</summary>
/// <param name="Curve">The model's prediction for each data point.</param>
/// <param name="Responses">The measured response at each data point.</param>
/// <param name="Priors">One for each of the curve's parameters, in the same order.</param>
internal sealed record CurveData(Curve Curve, double[] Responses, Prior[] Priors)
{
    /// <summary>The number of the curve's parameters.</summary>
    public int ParameterCount => Priors.Length;

    /// <summary>The curve's value at every data point.</summary>
    public double[] Predict(double[] parameters)
    {
        Span<double> unusedGradient = stackalloc double[ParameterCount];
        var predicted = new double[Responses.Length];
        for (var point = 0; point < predicted.Length; point++)
            predicted[point] = Curve(parameters, point, unusedGradient);
        return predicted;
    }

    /// <summary>The sum of the squared differences between the responses and their mean.</summary>
    public double TotalSumOfSquares()
    {
        var mean = Responses.Average();
        return Responses.Sum(response => (response - mean) * (response - mean));
    }
}
