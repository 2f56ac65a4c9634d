namespace Rig.Models.Images;

/// <summary>The checks that analyses of flashed images make of their data before they begin.</summary>
internal static class ImageDataChecks
{
    private const int FewestRepeatedImages = 4;
    private const int FewestTrials = 2;

    /// <summary>The failed fit to return if mean responses cannot be related to features; otherwise null.</summary>
    public static Fit<T>? FailureOfResponses<T>(IReadOnlyList<ImageResponse> images)
        where T : class
    {
        if (images.Count < ImageModels.FewestImages)
            return Fit.TooLittleData<T>($"{images.Count} images; it needs {ImageModels.FewestImages}");
        if (!images.All(IsComplete))
            return Fit.TooLittleData<T>("some responses or features are missing");
        if (!ImageSetStatistics.Vary([.. images.Select(image => image.Response)]))
            return Fit.NoResponse<T>($"the response is {images[0].Response:0.###} to every image");
        if (!ImageSetStatistics.Vary([.. images.Select(image => image.Features.Mean)]))
            return Fit.TooLittleData<T>("every image has the same mean in the field");
        return null;
    }

    /// <summary>The failed fit to return if each image's trials cannot be compared; otherwise null.</summary>
    public static Fit<T>? FailureOfTrials<T>(IReadOnlyList<double[]> trials)
        where T : class
    {
        if (trials.Count < FewestRepeatedImages || trials.Any(responses => responses.Length < FewestTrials))
        {
            return Fit.TooLittleData<T>(
                $"it needs at least {FewestRepeatedImages} images, and {FewestTrials} trials of each"
            );
        }
        if (!trials.All(responses => responses.All(double.IsFinite)))
            return Fit.TooLittleData<T>("some responses are not numbers");
        return null;
    }

    private static bool IsComplete(ImageResponse image) =>
        image.Trials >= 1 && double.IsFinite(image.Response + image.Features.Mean + image.Features.SpatialContrast);
}
