using Rig.Stimuli.Images;

namespace Rig.Experiments.Protocols;

/// <summary>Where a protocol's images come from.</summary>
public interface IImageSettings
{
    string? Images { get; }

    ImageEncoding Encoding { get; }
}

internal static class ImageSettings
{
    public const string ImagesHelp = "An image file or a folder of them; synthetic dead-leaves images if left out.";
    public const string EncodingHelp =
        "How pixel values relate to light. By format, 8-bit pictures are sRGB and the rest linear.";

    /// <summary>Up to <paramref name="count"/> images, read one at a time.</summary>
    public static IEnumerable<LinearImage> Load(
        this IImageSettings settings,
        Experiment rig,
        int count,
        int width = 512,
        int height = 512
    )
    {
        if (settings.Images is { } path)
            return ImageFiles.List(path).Take(count).Select(file => ImageFiles.Read(file, settings.Encoding));
        rig.Warn("No images were given, so these are synthetic (dead leaves), not natural.");
        var random = rig.Random;
        return Enumerable
            .Range(0, count)
            .Select(index => DeadLeaves.Make(index, random.Fork($"image {index}"), width, height));
    }
}
