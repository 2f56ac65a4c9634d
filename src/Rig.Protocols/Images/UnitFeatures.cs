using Rig.Models.Images;

namespace Rig.Experiments.Analyses;

/// <summary>The mean and the spatial contrast of every image within one unit's receptive field.</summary>
/// <param name="ByScale">By scale of smoothing, and then by image. The first scale is no smoothing.</param>
internal sealed record UnitFeatures(ImageFeatures[][] ByScale)
{
    /// <summary>The features of each image as it was shown.</summary>
    public ImageFeatures[] Unsmoothed => ByScale[0];

    /// <summary>The spatial contrasts alone, by scale and then by image.</summary>
    public List<double[]> SpatialContrastsByScale() =>
        [.. ByScale.Select(images => Array.ConvertAll(images, image => image.SpatialContrast))];
}
