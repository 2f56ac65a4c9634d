using Rig.Core;
using Rig.Models.Images;
using Rig.Recordings.Figures;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Analyses;

/// <summary>A place in an image, with what one cell's models predict when it is shown on that cell.</summary>
/// <param name="Source">The image that it is part of.</param>
/// <param name="UmPerPixel">The size of that image's pixels on the retina.</param>
/// <param name="Column">The column of its central pixel, from the left.</param>
/// <param name="Row">The row of its central pixel, from the top.</param>
/// <param name="Prediction">The outputs of the subunit and LN models, and the contrast of the equivalent disc.</param>
internal sealed record ImagePatch(
    ScaledImage Source,
    double UmPerPixel,
    int Column,
    int Row,
    PatchPrediction Prediction
)
{
    /// <summary>The subunit model's output less the LN model's, in units of contrast.</summary>
    public double ModelDifference => Prediction.Subunit - Prediction.LinearNonlinear;

    /// <summary>The visual that shows the image patch through a circular aperture of this diameter.</summary>
    public Visual AsPicture(double apertureUm)
    {
        var picture = ImagePatchPictures.CentredOn(Source.Image, UmPerPixel, Column, Row);
        var scaled = picture with { Scaling = Source.Scaling };
        return scaled.Within(apertureUm);
    }

    /// <summary>The uniform disc that a cell which sums linearly cannot tell from the image patch.</summary>
    public Visual AsEquivalentDisc(double apertureUm) => new Spot(apertureUm, Prediction.DiscContrast);

    /// <summary>The SD of the contrast in the aperture, weighted by a Gaussian whose 2σ contour is its edge.</summary>
    public double SpatialContrast(double apertureUm)
    {
        var radiusPx = RadiusPx(apertureUm);
        var squaredRadius = radiusPx * radiusPx;
        var meanContrast = Prediction.DiscContrast;

        var weightedSquares = 0.0;
        var totalWeight = 0.0;
        for (var down = -radiusPx; down <= radiusPx; down++)
        {
            var halfWidthPx = (int)Math.Sqrt(squaredRadius - (down * down));
            for (var right = -halfWidthPx; right <= halfWidthPx; right++)
            {
                // This is exp(−d² / 2σ²), for a distance d and σ = radius / 2.
                var squaredDistance = (right * right) + (down * down);
                var weight = Math.Exp(-2.0 * squaredDistance / Math.Max(1, squaredRadius));

                var deviation = Source.ContrastAt(Column + right, Row + down) - meanContrast;
                weightedSquares += weight * deviation * deviation;
                totalWeight += weight;
            }
        }
        return Math.Sqrt(weightedSquares / totalWeight);
    }

    /// <summary>The contrasts within the aperture as a map for a figure, at the place where they are shown.</summary>
    public HeatMap AsMap(double apertureUm, PointUm centre)
    {
        var radiusPx = RadiusPx(apertureUm);
        var contrasts = new List<float>();

        // A map starts with its bottom row, whereas an image starts with its top row.
        for (var up = -radiusPx; up <= radiusPx; up++)
        {
            for (var right = -radiusPx; right <= radiusPx; right++)
            {
                var isOutsideAperture = double.Hypot(right, up) > radiusPx;
                contrasts.Add(isOutsideAperture ? 0 : Source.ContrastAt(Column + right, Row - up));
            }
        }

        var sidePx = (2 * radiusPx) + 1;
        return Charts.Map([.. contrasts], sidePx, UmPerPixel, centre, diverging: false);
    }

    /// <summary>Names the image and the place, for the stored choices and for captions.</summary>
    public override string ToString() => $"{Source.Image.Name} at column {Column}, row {Row}";

    /// <summary>An aperture's radius in whole pixels of the image.</summary>
    public int RadiusPx(double apertureUm) => (int)(apertureUm / 2 / UmPerPixel);
}
