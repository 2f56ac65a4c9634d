using Rig.Core;

namespace Rig.Models.Fields;

/// <summary>
/// The layout of a checkerboard's square checks on the retina. Column 0 is on the left and row 0 is at the bottom. In
/// an array of checks, a check's index is row × Columns + column.
/// </summary>
/// <param name="Columns">The number of checks along x.</param>
/// <param name="Rows">The number of checks along y.</param>
/// <param name="CheckUm">The side of one check, in µm.</param>
/// <param name="Centre">Where the middle of the whole grid lies on the retina.</param>
public readonly record struct CheckGrid(int Columns, int Rows, double CheckUm, PointUm Centre)
{
    /// <summary>The number of checks in one frame.</summary>
    public int Count => Columns * Rows;

    /// <summary>The window that holds every check.</summary>
    internal CheckWindow Whole => new(Left: 0, Bottom: 0, Columns, Rows);

    /// <summary>Where a column and row lie on the retina. Whole numbers are the centres of checks.</summary>
    internal PointUm PositionOf(double column, double row)
    {
        var offsetXUm = (column - MiddleOf(Columns)) * CheckUm;
        var offsetYUm = (row - MiddleOf(Rows)) * CheckUm;
        return Centre + new PointUm(offsetXUm, offsetYUm);
    }

    /// <summary>
    /// The column and row at a point on the retina, which is the inverse of <see cref="PositionOf"/>.
    /// </summary>
    internal (double Column, double Row) Locate(PointUm point)
    {
        var column = ((point.X - Centre.X) / CheckUm) + MiddleOf(Columns);
        var row = ((point.Y - Centre.Y) / CheckUm) + MiddleOf(Rows);
        return (column, row);
    }

    /// <summary>
    /// The checks that come within a distance of a point, in both x and y. If the point is too far outside the grid for
    /// there to be any, the window holds the nearest checks at its edge.
    /// </summary>
    internal CheckWindow Around(PointUm centre, double radiusUm)
    {
        var (column, row) = Locate(centre);
        var radiusChecks = radiusUm / CheckUm;
        var firstColumn = NearestIndex(column - radiusChecks, Columns);
        var lastColumn = NearestIndex(column + radiusChecks, Columns);
        var firstRow = NearestIndex(row - radiusChecks, Rows);
        var lastRow = NearestIndex(row + radiusChecks, Rows);
        return CheckWindow.Spanning(firstColumn, lastColumn, firstRow, lastRow);
    }

    /// <summary>The checks in a window as a grid of their own, at the same place on the retina.</summary>
    internal CheckGrid Crop(CheckWindow window)
    {
        var centre = PositionOf(window.Left + MiddleOf(window.Columns), window.Bottom + MiddleOf(window.Rows));
        return new CheckGrid(window.Columns, window.Rows, CheckUm, centre);
    }

    private static double MiddleOf(int count) => (count - 1) / 2.0;

    private static int NearestIndex(double position, int count) =>
        (int)Math.Clamp(Math.Floor(position + 0.5), min: 0, max: count - 1);
}
