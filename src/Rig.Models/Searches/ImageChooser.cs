using Rig.Models.Images;

namespace Rig.Models.Searches;

/// <summary>Picks the images on which a population's LN and spatial contrast models disagree most.</summary>
/// <remarks>
/// A search goes round three steps: <see cref="Choose"/> a batch of images, <see cref="Add"/> the responses to each,
/// and <see cref="Refit"/> the models. Use it from one thread at a time.
/// </remarks>
/// <param name="features">What each cell's field sees of each candidate image: by cell, then by image.</param>
public sealed class ImageChooser(IReadOnlyList<ImageFeatures[]> features)
{
    // A count's variance is taken as its mean plus this, so that small predictions do not dominate the choice.
    private const double BaseVariance = 0.5;

    // Before any model fits, every separation is 0. Adding this still lets the images shown least come first.
    private const double BaseSeparation = 1e-9;

    private const int WarmUpImages = 2 * ImageModels.FewestImages;

    private readonly Dictionary<int, ShownImage> shown = [];
    private readonly ImageModelPair?[] models = new ImageModelPair?[features.Count];

    /// <summary>Each cell's models after the last <see cref="Refit"/>; null where there is no good fit.</summary>
    public IReadOnlyList<ImageModelPair?> Models => models;

    /// <summary>
    /// Runs a separate chooser once on made-up responses, so that the first real choice does not wait for code to be
    /// compiled.
    /// </summary>
    /// <returns>This chooser, unchanged.</returns>
    public ImageChooser WarmUp()
    {
        var rehearsal = new ImageChooser([.. features.Take(1)]);
        foreach (var (image, seen) in features[0].Take(WarmUpImages).Index())
            rehearsal.Add(image, [MadeUpResponse(image, seen)]);
        rehearsal.Refit();
        rehearsal.Choose(count: 1);
        return this;
    }

    /// <summary>Records one trial of an image.</summary>
    /// <param name="image">The image's index among the candidates.</param>
    /// <param name="responses">Each cell's spike count. The array may be kept, so do not change it afterwards.</param>
    public void Add(int image, double[] responses)
    {
        if (shown.TryGetValue(image, out var earlier))
        {
            var sums = earlier.SummedResponses.Zip(responses, (sum, response) => sum + response);
            shown[image] = new ShownImage([.. sums], earlier.Trials + 1);
        }
        else
        {
            shown[image] = new ShownImage(responses, Trials: 1);
        }
    }

    /// <summary>Fits every cell's two models to all the trials so far, with the cells in parallel.</summary>
    public void Refit(CancellationToken cancel = default)
    {
        var options = new ParallelOptions { CancellationToken = cancel };
        Parallel.For(0, models.Length, options, cell => RefitCell(cell, cancel));
    }

    /// <summary>The images that are most worth showing next, best first.</summary>
    /// <remarks>
    /// An image's separation is the squared difference between the two models' predictions, divided by the variance
    /// of a count, and summed over the cells. For ranking, it is halved for each time that the image has been shown,
    /// so that the models are fitted to many different images. The separation returned is not halved.
    /// </remarks>
    /// <param name="count">How many images to pick.</param>
    public IReadOnlyList<(int Image, double Separation)> Choose(int count)
    {
        var candidates = new List<(int Image, double Separation)>();
        for (var image = 0; image < features[0].Length; image++)
            candidates.Add((image, Separation(image)));

        var ranked = candidates.OrderByDescending(candidate => Priority(candidate.Image, candidate.Separation));
        return [.. ranked.Take(count)];
    }

    /// <summary>A rectified response that the models can fit, with a little scatter about it.</summary>
    private static double MadeUpResponse(int image, ImageFeatures seen)
    {
        const double ScatterStep = 0.01;
        const int ScatterLevels = 3;
        return Math.Max(0, seen.Mean + seen.SpatialContrast) + (ScatterStep * (image % ScatterLevels));
    }

    private void RefitCell(int cell, CancellationToken cancel)
    {
        var responses = new List<ImageResponse>(shown.Count);
        foreach (var (image, (summedResponses, trials)) in shown)
            responses.Add(new ImageResponse(features[cell][image], summedResponses[cell] / trials, trials));

        models[cell] = ImageModels.Fit(responses, ImageOutput.Softplus, start: models[cell], cancel).Value;
    }

    private double Priority(int image, double separation)
    {
        var timesShown = shown.TryGetValue(image, out var record) ? record.Trials : 0;
        return Math.ScaleB(separation + BaseSeparation, -timesShown);
    }

    private double Separation(int image)
    {
        var sum = 0.0;
        for (var cell = 0; cell < models.Length; cell++)
        {
            var pair = models[cell];
            if (pair is null)
                continue;

            var lnCount = pair.Ln.Predict(features[cell][image]);
            var spatialContrastCount = pair.SpatialContrast.Predict(features[cell][image]);
            var variance = BaseVariance + ((lnCount + spatialContrastCount) / 2);
            sum += Math.Pow(lnCount - spatialContrastCount, 2) / variance;
        }
        return sum;
    }

    /// <summary>Each cell's responses to one image, summed over the trials in which it was shown.</summary>
    private readonly record struct ShownImage(double[] SummedResponses, int Trials);
}
