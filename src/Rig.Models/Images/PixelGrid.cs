using Rig.Core;
using Rig.Models.Fields;

namespace Rig.Models.Images;

/// <summary>Where an image's pixels lie on the retina. Column 0 is on the left, and row 0 is at the top.</summary>
/// <param name="Width">The number of columns.</param>
/// <param name="Height">The number of rows.</param>
/// <param name="UmPerPixel">The side of one square pixel on the retina.</param>
/// <param name="Centre">Where the middle of the image lies.</param>
public readonly record struct PixelGrid(int Width, int Height, double UmPerPixel, PointUm Centre = default)
{
    private double MiddleColumn => (Width - 1) / 2.0;

    private double MiddleRow => (Height - 1) / 2.0;

    /// <summary>Converts a Gaussian that is given in pixels to the same Gaussian on the retina.</summary>
    /// <param name="column">The column of its centre. Whole numbers are the centres of pixels.</param>
    /// <param name="row">The row of its centre, counted from the top.</param>
    /// <param name="columnVariance">Its variance from left to right, in pixels squared.</param>
    /// <param name="covariance">The covariance of column and row, in pixels squared.</param>
    /// <param name="rowVariance">Its variance from top to bottom, in pixels squared.</param>
    public Gaussian2D Field(double column, double row, double columnVariance, double covariance, double rowVariance)
    {
        // Rows count downwards and y counts upwards, so the covariance changes sign.
        var pixelAreaUm2 = UmPerPixel * UmPerPixel;
        return Gaussian2D.FromCovariance(
            PositionOf(column, row),
            columnVariance * pixelAreaUm2,
            rowVariance * pixelAreaUm2,
            -covariance * pixelAreaUm2
        );
    }

    /// <summary>Where a place in the image lies on the retina. Whole numbers are the centres of pixels.</summary>
    internal PointUm PositionOf(double column, double row)
    {
        var rightUm = (column - MiddleColumn) * UmPerPixel;
        var upUm = (MiddleRow - row) * UmPerPixel;
        return Centre + new PointUm(rightUm, upUm);
    }

    /// <summary>Where a point on the retina lies in the image: the inverse of <see cref="PositionOf"/>.</summary>
    internal (double Column, double Row) Locate(PointUm point)
    {
        var rightPixels = (point.X - Centre.X) / UmPerPixel;
        var upPixels = (point.Y - Centre.Y) / UmPerPixel;
        return (rightPixels + MiddleColumn, MiddleRow - upPixels);
    }
}
