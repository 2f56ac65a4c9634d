using Rig.Core.Generators;
using Rig.Models.Images;
using Rig.Stimuli.Images;

namespace Rig.Experiments.Analyses;

/// <summary>A set of images from which image patches are drawn at random and tried on a cell's models.</summary>
/// <param name="images">At least one image. All are read when the library is made.</param>
/// <param name="contrastSd">The SD of each whole image's Weber contrast, before clipping at ±100%.</param>
/// <param name="umPerPixel">The size of an image's pixel on the retina.</param>
internal sealed class ImagePatchLibrary(IEnumerable<LinearImage> images, double contrastSd, double umPerPixel)
{
    private readonly List<ScaledImage> sources = [.. images.Select(image => ScaledImage.WithSd(image, contrastSd))];

    /// <summary>Draws image patches at random places, from each image in turn, with the model's predictions.</summary>
    /// <exception cref="Core.InputException">No image is large enough for the model's aperture.</exception>
    public List<ImagePatch> Draw(PatchModel model, int count, SeededRandom random)
    {
        var usable = sources.FindAll(source => HasRoomFor(source.Image, model.RadiusPixels));

        // If none has room, drawing from the first gives an error that names the image and the size needed.
        if (usable.Count == 0)
            usable.Add(sources[0]);

        var imagePatches = new List<ImagePatch>(count);
        for (var i = 0; i < count; i++)
        {
            var source = usable[i % usable.Count];
            var (column, row) = source.Image.RandomPlace(model.RadiusPixels, random);
            var prediction = model.Predict(source.Contrasts, source.Image.Width, source.Image.Height, column, row);
            imagePatches.Add(new ImagePatch(source, umPerPixel, column, row, prediction));
        }
        return imagePatches;
    }

    private static bool HasRoomFor(LinearImage image, int radiusPx) =>
        Math.Min(image.Width, image.Height) > 2 * radiusPx;
}
