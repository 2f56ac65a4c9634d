namespace Rig.Models.Fitting;

/// <summary>
/// A model and the data that it is fitted to, in the form that <see cref="LevenbergMarquardt"/> needs.
/// </summary>
internal interface ILeastSquaresProblem
{
    /// <summary>The number of data points, each of which has one residual.</summary>
    int Points { get; }

    /// <summary>Compares the model with the data. To weight a point, scale its residual and its derivatives.</summary>
    /// <param name="parameters">The values of the model's parameters.</param>
    /// <param name="residuals">Receives model − data for each point.</param>
    /// <param name="jacobian">
    /// Receives the derivative of residual i by parameter p, at <c>p * Points + i</c>. Every element must be written,
    /// since the buffer is not cleared beforehand.
    /// </param>
    void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian);
}
