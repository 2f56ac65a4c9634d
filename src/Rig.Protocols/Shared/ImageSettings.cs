using Rig.Stimuli.Images;

namespace Rig.Experiments.Protocols;

/// <summary>Loads the images that a protocol's <see cref="IImageSettings"/> name.</summary>
internal static class ImageSettings
{
    /// <summary>The description of the <see cref="IImageSettings.Images"/> parameter.</summary>
    public const string ImagesHelp = "An image file or a folder of them; synthetic dead-leaves images if left out.";

    /// <summary>The description of the <see cref="IImageSettings.Encoding"/> parameter.</summary>
    public const string EncodingHelp =
        "How pixel values relate to light. By format, 8-bit pictures are sRGB and the rest linear.";

    private const int SyntheticSidePx = 512;

    /// <summary>Gives the images one at a time. Each is read or made only when it is asked for.</summary>
    /// <param name="settings">The protocol that names the images.</param>
    /// <param name="rig">The running experiment, which is warned if the images are synthetic.</param>
    /// <param name="count">The most images to give. A folder may hold fewer.</param>
    /// <param name="syntheticWidthPx">The width of a synthetic image. A file keeps its own size.</param>
    /// <param name="syntheticHeightPx">The height of a synthetic image.</param>
    public static IEnumerable<LinearImage> LoadImages(
        this IImageSettings settings,
        Experiment rig,
        int count,
        int syntheticWidthPx = SyntheticSidePx,
        int syntheticHeightPx = SyntheticSidePx
    )
    {
        if (settings.Images is { } path)
        {
            if (ImageFiles.ListUnreadable(path) is [var first, ..])
                rig.Warn($"Pictures in a format that Rig does not read are left out, such as {first}.");
            var files = ImageFiles.List(path);
            return files.SelectMany(file => EachFrameOf(ImageFiles.Read(file, settings.Encoding))).Take(count);
        }

        rig.Warn("No images were given, so these are synthetic (dead leaves), not natural.");
        var random = rig.Random;
        return Enumerable
            .Range(0, count)
            .Select(index =>
                DeadLeaves.Make(index, random.Fork($"image {index}"), syntheticWidthPx, syntheticHeightPx)
            );
    }

    /// <summary>Reads the first image, or makes a synthetic one, for a protocol that uses only one.</summary>
    public static LinearImage LoadFirstImage(this IImageSettings settings, Experiment rig) =>
        settings.LoadImages(rig, count: 1).First();

    /// <summary>A file may hold a stack of images, which are then named by their place in it.</summary>
    private static IEnumerable<LinearImage> EachFrameOf(LinearImage stack)
    {
        if (stack.Frames == 1)
            return [stack];
        return Enumerable
            .Range(0, stack.Frames)
            .Select(index => new LinearImage(
                $"{stack.Name} {index}",
                stack.Width,
                stack.Height,
                stack.Frame(index).ToArray()
            ));
    }
}
