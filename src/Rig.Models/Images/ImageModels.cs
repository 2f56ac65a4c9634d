using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Rig.Models.Fitting;

namespace Rig.Models.Images;

/// <summary>Fits the LN and spatial contrast models to responses to flashed images (Liu et al. 2022).</summary>
public static class ImageModels
{
    public const int FewestImages = 20;
    private const double LargestWeight = 20;
    private const double Free = double.PositiveInfinity;

    /// <summary>Both models, from all the images.</summary>
    /// <param name="start">An earlier fit of the same cell.</param>
    public static Fit<ImageModelPair> Fit(
        IReadOnlyList<ImageResponse> images,
        ImageOutput output,
        ImageModelPair? start = null,
        CancellationToken cancellation = default
    )
    {
        if (Refusal<ImageModelPair>(images) is { } refusal)
            return refusal;
        var problem = new OutputProblem(output, [.. images]);
        var (ln, sc) = Solve(problem, output, [.. images], start?.Ln.Output == output ? start : null, cancellation);
        var mean = images.Sum(image => image.Trials * image.Response) / images.Sum(image => image.Trials);
        var total = images.Sum(image => image.Trials * Math.Pow(image.Response - mean, 2));
        var (extra, freedom) = (sc.Parameters.Length - 1, images.Count - sc.Parameters.Length);
        var ratio = (total - sc.SumOfSquares) / extra / sc.ResidualVariance;
        if (!(ratio > 0 && FisherSnedecor.CDF(extra, freedom, Math.Min(ratio, 1e12)) > 0.999))
            return Models.Fit.NoResponse<ImageModelPair>(
                $"neither model explains the responses to {images.Count} images better than their mean"
            );
        var pair = new ImageModelPair(
            Model(output, ParameterErrors.Of(problem, ln.Parameters)),
            Model(output, ParameterErrors.Of(problem, sc.Parameters))
        );
        return Models.Fit.Good(pair, $"{images.Count} images");
    }

    /// <summary>Holds out image i in fold i mod <paramref name="folds"/>. No fold starts from a fit that has seen its images.</summary>
    public static Fit<HeldOutImages> CrossValidate(
        IReadOnlyList<ImageResponse> images,
        ImageOutput output,
        int folds = 5,
        CancellationToken cancellation = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(folds, 2);
        if (Refusal<HeldOutImages>(images) is { } refusal)
            return refusal;
        double[] byLn = new double[images.Count],
            bySc = new double[images.Count],
            measured = [.. images.Select(image => image.Response)];
        for (var fold = 0; fold < folds; fold++)
        {
            ImageResponse[] training = [.. images.Where((_, i) => i % folds != fold)];
            var (ln, sc) = Solve(new OutputProblem(output, training), output, training, null, cancellation);
            var (lnModel, scModel) = (Unjudged(ln), Unjudged(sc));
            for (var i = fold; i < images.Count; i += folds)
                (byLn[i], bySc[i]) = (lnModel.Predict(images[i].Features), scModel.Predict(images[i].Features));
        }
        return Models.Fit.Good(
            new HeldOutImages(Score(byLn), Score(bySc), byLn, bySc),
            $"{folds} folds of {images.Count} images"
        );

        ImageModel Unjudged(LeastSquaresSolution solution) =>
            Model(output, Array.ConvertAll(solution.Parameters, value => new Estimate(value, Free)));
        Estimate Score(double[] predicted) =>
            OverImages.Bootstrap(images.Count, picks => OverImages.R2(predicted, measured, picks));
    }

    /// <summary>Why nothing can be learnt from these images, or null.</summary>
    internal static Fit<T>? Refusal<T>(IReadOnlyList<ImageResponse> images)
        where T : class
    {
        if (images.Count < FewestImages)
            return Models.Fit.TooLittleData<T>($"{images.Count} images; it needs {FewestImages}");
        if (
            images.Any(image =>
                image.Trials < 1
                || !double.IsFinite(image.Response + image.Features.Mean + image.Features.SpatialContrast)
            )
        )
            return Models.Fit.TooLittleData<T>("some responses or features are missing");
        if (!OverImages.Vary([.. images.Select(image => image.Response)]))
            return Models.Fit.NoResponse<T>($"the response is {images[0].Response:0.###} to every image");
        return OverImages.Vary([.. images.Select(image => image.Features.Mean)])
            ? null
            : Models.Fit.TooLittleData<T>("every image has the same mean in the field");
    }

    private static ImageModel Model(ImageOutput output, Estimate[] parameters) =>
        parameters.Length is 3 or 7 ? new(output, parameters, default) : new(output, parameters[..^1], parameters[^1]);

    private static (LeastSquaresSolution Ln, LeastSquaresSolution Sc) Solve(
        OutputProblem problem,
        ImageOutput output,
        ImageResponse[] images,
        ImageModelPair? start,
        CancellationToken cancellation
    )
    {
        var (guess, lower, upper) = Guess(output, images);
        LeastSquaresSolution Minimise(double[] from) =>
            from.Length == guess.Length
                ? LevenbergMarquardt.Minimise(problem, from, lower, upper, cancellation)
                : LevenbergMarquardt.Minimise(
                    problem,
                    from,
                    [.. lower, -LargestWeight],
                    [.. upper, LargestWeight],
                    cancellation
                );

        // A fit to a few early images can be a trap, so it is used only if it suits the data better than the usual start.
        double[] Better(double[] usual, double[]? earlier) =>
            earlier is not null && Cost(earlier) < Cost(usual) ? earlier : usual;
        double Cost(double[] parameters)
        {
            var residuals = new double[problem.Points];
            problem.Evaluate(parameters, residuals, new double[problem.Points * parameters.Length]);
            return residuals.Sum(residual => residual * residual);
        }

        var ln = Minimise(Better(guess, start is null ? null : [.. start.Ln.Parameters.Select(p => p.Value)]));
        var earlierSc = start
            ?.SpatialContrast.Parameters.Append(start.SpatialContrast.ContrastWeight)
            .Select(p => p.Value)
            .ToArray();
        return (ln, Minimise(Better([.. ln.Parameters, 0], earlierSc)));
    }

    /// <summary>From the responses to the darkest, middle and brightest thirds. Steepness is bounded in SDs of the mean contrast.</summary>
    private static (double[] Guess, double[] Lower, double[] Upper) Guess(ImageOutput output, ImageResponse[] images)
    {
        double[] means = Array.ConvertAll(images, image => image.Features.Mean),
            responses = Array.ConvertAll(images, image => image.Response);
        Array.Sort(means, responses);
        var third = images.Length / 3;
        double dark = responses[..third].Average(),
            grey = responses[third..^third].Average(),
            bright = responses[^third..].Average();
        double middle = means[means.Length / 2],
            sd = Math.Max(1e-9, means.StandardDeviation());
        var range = Math.Max(1e-9, responses.Max() - responses.Min());
        if (output == ImageOutput.Softplus)
        {
            var sign = Correlation.Pearson(means, responses) < 0 ? -1 : 1;
            double gain = Math.Log(Math.Max(Math.Abs(bright - dark), 0.05 * range) / sd),
                blunt = sign * 0.02 / sd,
                sharp = sign * 20 / sd;
            return (
                [gain, sign * 2 / sd, middle],
                [gain - 10, Math.Min(blunt, sharp), -Free],
                [gain + 5, Math.Max(blunt, sharp), Free]
            );
        }
        var floor = Math.Min(grey, Math.Min(dark, bright));
        return (
            [floor, Height(bright), 3 / sd, middle + sd, Height(dark), 3 / sd, middle - sd],
            [Math.Min(0, responses.Min()), 0, 0.5 / sd, means[0] - (3 * sd), 0, 0.5 / sd, means[0] - (3 * sd)],
            [Free, 3 * range, 10 / sd, means[^1] + (3 * sd), 3 * range, 10 / sd, means[^1] + (3 * sd)]
        );

        double Height(double response) => Math.Max(2 * (response - floor), 0.02 * range);
    }
}
