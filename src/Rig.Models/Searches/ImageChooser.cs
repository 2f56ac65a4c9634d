using Rig.Models.Images;

namespace Rig.Models.Searches;

/// <summary>Picks the images on which a population's LN and spatial contrast models disagree most.</summary>
/// <param name="features">By cell, then by image.</param>
public sealed class ImageChooser(IReadOnlyList<ImageFeatures[]> features)
{
    private readonly Dictionary<int, (double[] Sums, int Trials)> shown = [];
    private readonly ImageModelPair?[] models = new ImageModelPair?[features.Count];

    /// <summary>By cell; null where no model fits yet.</summary>
    public IReadOnlyList<ImageModelPair?> Models => models;

    /// <summary>Goes once through made-up responses, so that the first real choice does not wait for its code to be compiled.</summary>
    public ImageChooser WarmUp()
    {
        var rehearsal = new ImageChooser([.. features.Take(1)]);
        foreach (var (image, own) in features[0].Take(2 * ImageModels.FewestImages).Index())
            rehearsal.Add(image, [Math.Max(0, own.Mean + own.SpatialContrast) + (0.01 * (image % 3))]);
        rehearsal.Refit();
        rehearsal.Choose(1);
        return this;
    }

    /// <param name="responses">By cell.</param>
    public void Add(int image, double[] responses) =>
        shown[image] = shown.TryGetValue(image, out var old)
            ? ([.. old.Sums.Zip(responses, (a, b) => a + b)], old.Trials + 1)
            : (responses, 1);

    public void Refit(CancellationToken cancel = default) =>
        Parallel.For(0, models.Length, new ParallelOptions { CancellationToken = cancel }, cell =>
            models[cell] = ImageModels
                .Fit(
                    [
                        .. shown.Select(image => new ImageResponse(
                            features[cell][image.Key],
                            image.Value.Sums[cell] / image.Value.Trials,
                            image.Value.Trials
                        )),
                    ],
                    ImageOutput.Softplus,
                    models[cell],
                    cancel
                )
                .Value
        );

    /// <summary>
    /// Images by the squared difference of the two predictions, in units of a count's variance, summed over cells.
    /// Each showing halves an image's claim, so that the fits keep a spread of images to rest on.
    /// </summary>
    public IReadOnlyList<(int Image, double Separation)> Choose(int count) =>
        [
            .. Enumerable
                .Range(0, features[0].Length)
                .Select(image => (Image: image, Separation: Separation(image)))
                .OrderByDescending(pick =>
                    Math.ScaleB(pick.Separation + 1e-9, -shown.GetValueOrDefault(pick.Image).Trials)
                )
                .Take(count),
        ];

    private double Separation(int image)
    {
        var sum = 0.0;
        for (var cell = 0; cell < models.Length; cell++)
        {
            if (models[cell] is not var (ln, contrast))
                continue;
            double byLn = ln.Predict(features[cell][image]),
                byContrast = contrast.Predict(features[cell][image]);
            sum += Math.Pow(byLn - byContrast, 2) / (0.5 + ((byLn + byContrast) / 2));
        }
        return sum;
    }
}
