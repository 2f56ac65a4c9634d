using MathNet.Numerics.Distributions;
using Rig.Models.Fitting;

namespace Rig.Models.Images;

/// <summary>Fits the LN and spatial contrast models to responses to flashed images (Liu et al. 2022).</summary>
/// <remarks>
/// Both are fitted by least squares, with each image weighted by its number of trials. The LN model is fitted first,
/// and the spatial contrast model starts from it. <see cref="Fit"/> gives the models of all the images, with errors
/// that allow for the unequal variance of counts; <see cref="CrossValidate"/> says how well they predict new images.
/// </remarks>
public static class ImageModels
{
    /// <summary>With fewer images than this, a fit has the verdict <see cref="Verdict.TooLittleData"/>.</summary>
    public const int FewestImages = 20;

    private const int FewestFolds = 2;

    // The spatial contrast model must beat the mean response with this confidence, or p < 0.001.
    private const double RequiredConfidence = 0.999;

    // A perfect fit has an infinite variance ratio, which the F distribution cannot take.
    private const double LargestVarianceRatio = 1e12;

    /// <summary>Fits both models to all the images.</summary>
    /// <param name="images">Each image's features, and the mean response to it.</param>
    /// <param name="output">The form of the output nonlinearity.</param>
    /// <param name="start">An earlier fit of the same cell, to start from if it suits the data.</param>
    /// <param name="cancellation">Stops the fit.</param>
    public static Fit<ImageModelPair> Fit(
        IReadOnlyList<ImageResponse> images,
        ImageOutput output,
        ImageModelPair? start = null,
        CancellationToken cancellation = default
    )
    {
        if (ImageDataChecks.FailureOfResponses<ImageModelPair>(images) is { } failure)
            return failure;

        var solver = new ImageModelSolver(output, [.. images]);
        var earlier = start?.Ln.Output == output ? start : null;
        var (ln, spatialContrast) = solver.Solve(earlier, cancellation);
        if (!BeatsMeanResponse(spatialContrast, images))
        {
            return Models.Fit.NoResponse<ImageModelPair>(
                $"neither model explains the responses to {images.Count} images better than their mean"
            );
        }

        var pair = new ImageModelPair(
            ImageModel.Ln(output, ParameterErrors.Of(solver.Problem, ln.Parameters)),
            ImageModel.WithSpatialContrast(output, ParameterErrors.Of(solver.Problem, spatialContrast.Parameters))
        );
        return Models.Fit.Good(pair, $"{images.Count} images");
    }

    /// <summary>Predicts each image with models that were fitted to the other folds, and scores them all.</summary>
    /// <remarks>Every fold is fitted afresh, so that none starts from a fit that has seen its images.</remarks>
    /// <param name="images">Each image's features, and the mean response to it.</param>
    /// <param name="output">The form of the output nonlinearity.</param>
    /// <param name="folds">How many parts to split the images into; at least 2. Image i is in part i mod this.</param>
    /// <param name="cancellation">Stops the fits.</param>
    public static Fit<HeldOutImages> CrossValidate(
        IReadOnlyList<ImageResponse> images,
        ImageOutput output,
        int folds = 5,
        CancellationToken cancellation = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(folds, FewestFolds);
        if (ImageDataChecks.FailureOfResponses<HeldOutImages>(images) is { } failure)
            return failure;

        var lnPredictions = new double[images.Count];
        var scPredictions = new double[images.Count];
        for (var fold = 0; fold < folds; fold++)
        {
            ImageResponse[] training = [.. images.Where((_, i) => i % folds != fold)];
            var models = FitWithoutErrors(training, output, cancellation);
            for (var i = fold; i < images.Count; i += folds)
            {
                lnPredictions[i] = models.Ln.Predict(images[i].Features);
                scPredictions[i] = models.SpatialContrast.Predict(images[i].Features);
            }
        }

        double[] measured = [.. images.Select(image => image.Response)];
        Estimate Score(double[] predicted) =>
            ImageSetStatistics.Bootstrap(images.Count, sample => ImageSetStatistics.R2(predicted, measured, sample));

        var heldOut = new HeldOutImages(Score(lnPredictions), Score(scPredictions), lnPredictions, scPredictions);
        return Models.Fit.Good(heldOut, $"{folds} folds of {images.Count} images");
    }

    private static ImageModelPair FitWithoutErrors(
        ImageResponse[] images,
        ImageOutput output,
        CancellationToken cancellation
    )
    {
        var (ln, spatialContrast) = new ImageModelSolver(output, images).Solve(earlier: null, cancellation);
        return new ImageModelPair(
            ImageModel.Ln(output, ImageModel.WithoutErrors(ln.Parameters)),
            ImageModel.WithSpatialContrast(output, ImageModel.WithoutErrors(spatialContrast.Parameters))
        );
    }

    /// <summary>Whether a model explains significantly more than one constant does, by an F test.</summary>
    private static bool BeatsMeanResponse(LeastSquaresSolution model, IReadOnlyList<ImageResponse> images)
    {
        var mean = images.Sum(image => image.Trials * image.Response) / images.Sum(image => image.Trials);
        var squaresAboutMean = images.Sum(image => image.Trials * Math.Pow(image.Response - mean, 2));

        var extraParameters = model.Parameters.Length - 1;
        var residualFreedom = images.Count - model.Parameters.Length;
        var varianceRatio = (squaresAboutMean - model.SumOfSquares) / extraParameters / model.ResidualVariance;
        var explainsAnything = varianceRatio > 0;
        if (!explainsAnything)
            return false;

        var finiteRatio = Math.Min(varianceRatio, LargestVarianceRatio);
        return FisherSnedecor.CDF(extraParameters, residualFreedom, finiteRatio) > RequiredConfidence;
    }
}
