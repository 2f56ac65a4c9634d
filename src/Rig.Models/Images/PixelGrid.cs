using Rig.Core;
using Rig.Models.Fields;

namespace Rig.Models.Images;

/// <summary>Where an image lies on the retina. Row 0 is the top row.</summary>
public readonly record struct PixelGrid(int Width, int Height, double UmPerPixel, PointUm Centre = default)
{
    /// <summary>Whole numbers are the centres of pixels.</summary>
    internal PointUm PositionOf(double column, double row) =>
        Centre + new PointUm((column - ((Width - 1) / 2.0)) * UmPerPixel, (((Height - 1) / 2.0) - row) * UmPerPixel);

    /// <summary>The inverse of <see cref="PositionOf"/>.</summary>
    internal (double Column, double Row) Locate(PointUm point) =>
        (
            ((point.X - Centre.X) / UmPerPixel) + ((Width - 1) / 2.0),
            ((Height - 1) / 2.0) - ((point.Y - Centre.Y) / UmPerPixel)
        );

    /// <summary>A Gaussian that is given in pixels, as it lies on the retina.</summary>
    public Gaussian2D Field(double column, double row, double columnVariance, double covariance, double rowVariance)
    {
        var area = UmPerPixel * UmPerPixel;
        return Gaussian2D.FromCovariance(
            PositionOf(column, row),
            columnVariance * area,
            rowVariance * area,
            -covariance * area
        );
    }
}
