using Rig.Models.Fitting;

namespace Rig.Models.Images;

/// <summary>Finds the least-squares parameters of the LN and spatial contrast models for one set of images.</summary>
/// <remarks>
/// The LN model starts from an <see cref="OutputGuess"/>. The spatial contrast model has one more parameter, its
/// contrast weight, and starts from the fitted LN model with a weight of 0.
/// </remarks>
/// <param name="output">The form of the output nonlinearity.</param>
/// <param name="images">Each image's features, and the mean response to it.</param>
internal sealed class ImageModelSolver(ImageOutput output, ImageResponse[] images)
{
    private const double LargestContrastWeight = 20;

    /// <summary>The residuals that are minimised, which also give the parameters' errors.</summary>
    public ImageModelProblem Problem { get; } = new(output, images);

    /// <summary>Fits both models.</summary>
    /// <param name="earlier">An earlier fit with the same form of output, or null.</param>
    /// <param name="cancellation">Stops the fit.</param>
    public (LeastSquaresSolution Ln, LeastSquaresSolution SpatialContrast) Solve(
        ImageModelPair? earlier,
        CancellationToken cancellation
    )
    {
        var (lnStart, lower, upper) = OutputGuess.For(output, images);
        if (earlier is not null)
            lnStart = BetterStart(lnStart, earlier.Ln.Parameters);
        var ln = LevenbergMarquardt.Minimise(Problem, lnStart, lower, upper, cancellation);

        double[] contrastStart = [.. ln.Parameters, 0];
        if (earlier is not null)
        {
            var model = earlier.SpatialContrast;
            contrastStart = BetterStart(contrastStart, [.. model.Parameters, model.ContrastWeight]);
        }
        var spatialContrast = LevenbergMarquardt.Minimise(
            Problem,
            contrastStart,
            [.. lower, -LargestContrastWeight],
            [.. upper, LargestContrastWeight],
            cancellation
        );
        return (ln, spatialContrast);
    }

    /// <summary>
    /// A fit to a few early images can lead into a poor local minimum, so it is used only if it suits the data better
    /// than the usual start does.
    /// </summary>
    private double[] BetterStart(double[] usual, IReadOnlyList<Estimate> earlier)
    {
        double[] earlierValues = [.. earlier.Select(parameter => parameter.Value)];
        return SumOfSquares(earlierValues) < SumOfSquares(usual) ? earlierValues : usual;
    }

    private double SumOfSquares(double[] parameters)
    {
        var residuals = new double[Problem.Points];
        var jacobian = new double[Problem.Points * parameters.Length];
        Problem.Evaluate(parameters, residuals, jacobian);
        return residuals.Sum(residual => residual * residual);
    }
}
