namespace Rig.Models.Fields;

/// <summary>A rectangle of checks within a grid. It also serves for a rectangle of tiles.</summary>
/// <param name="Left">The first column.</param>
/// <param name="Bottom">The first row.</param>
/// <param name="Columns">The width, in checks or tiles.</param>
/// <param name="Rows">The height, in checks or tiles.</param>
internal readonly record struct CheckWindow(int Left, int Bottom, int Columns, int Rows)
{
    /// <summary>One past the last column.</summary>
    public int Right => Left + Columns;

    /// <summary>One past the last row.</summary>
    public int Top => Bottom + Rows;

    /// <summary>The number of checks or tiles in the window.</summary>
    public int Count => Columns * Rows;

    /// <summary>The window from a first to a last column and row, including both.</summary>
    public static CheckWindow Spanning(int firstColumn, int lastColumn, int firstRow, int lastRow) =>
        new(firstColumn, firstRow, Columns: lastColumn - firstColumn + 1, Rows: lastRow - firstRow + 1);

    /// <summary>Whether another window lies wholly within this one.</summary>
    public bool Contains(CheckWindow other) =>
        other.Left >= Left && other.Right <= Right && other.Bottom >= Bottom && other.Top <= Top;

    /// <summary>Where a column and row of the grid come in an array that holds this window row by row.</summary>
    public int IndexOf(int column, int row) => ((row - Bottom) * Columns) + column - Left;

    /// <summary>The column and row of the grid at an index, which is the inverse of <see cref="IndexOf"/>.</summary>
    public (int Column, int Row) PlaceOf(int index) => (Left + (index % Columns), Bottom + (index / Columns));

    /// <summary>Copies the part of an array that lies in a smaller window.</summary>
    /// <param name="items">One item for each place in this window, row by row.</param>
    /// <param name="inner">A window that lies within this one.</param>
    public T[] Extract<T>(ReadOnlySpan<T> items, CheckWindow inner)
    {
        var extracted = new T[inner.Count];
        for (var row = inner.Bottom; row < inner.Top; row++)
        {
            var rowItems = items.Slice(IndexOf(inner.Left, row), inner.Columns);
            rowItems.CopyTo(extracted.AsSpan(inner.IndexOf(inner.Left, row)));
        }
        return extracted;
    }
}
