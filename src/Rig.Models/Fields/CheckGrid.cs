using Rig.Core;

namespace Rig.Models.Fields;

/// <summary>Square checks on the retina. Row 0 is the bottom row, and a check's index is row × Columns + column.</summary>
public readonly record struct CheckGrid(int Columns, int Rows, double CheckUm, PointUm Centre)
{
    public int Count => Columns * Rows;

    /// <summary>Where a column and row lie; whole numbers are the centres of checks.</summary>
    internal PointUm PositionOf(double column, double row) =>
        Centre + new PointUm((column - ((Columns - 1) / 2.0)) * CheckUm, (row - ((Rows - 1) / 2.0)) * CheckUm);

    /// <summary>The inverse of <see cref="PositionOf"/>.</summary>
    internal (double Column, double Row) Locate(PointUm point) =>
        (
            ((point.X - Centre.X) / CheckUm) + ((Columns - 1) / 2.0),
            ((point.Y - Centre.Y) / CheckUm) + ((Rows - 1) / 2.0)
        );

    internal CheckWindow Whole => new(0, 0, Columns, Rows);

    /// <summary>The checks that a square about a point touches; the nearest ones if it touches none.</summary>
    internal CheckWindow Around(PointUm centre, double radiusUm)
    {
        var (column, row) = Locate(centre);
        var radius = radiusUm / CheckUm;
        int left = Nearest(column - radius, Columns),
            bottom = Nearest(row - radius, Rows);
        return new(
            left,
            bottom,
            Nearest(column + radius, Columns) - left + 1,
            Nearest(row + radius, Rows) - bottom + 1
        );

        static int Nearest(double place, int count) => (int)Math.Clamp(Math.Floor(place + 0.5), 0, count - 1);
    }

    internal CheckGrid Crop(CheckWindow window) =>
        new(
            window.Columns,
            window.Rows,
            CheckUm,
            PositionOf(window.Left + ((window.Columns - 1) / 2.0), window.Bottom + ((window.Rows - 1) / 2.0))
        );
}
