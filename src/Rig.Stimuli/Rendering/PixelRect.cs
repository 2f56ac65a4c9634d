namespace Rig.Stimuli.Rendering;

/// <summary>A rectangle of pixels.</summary>
/// <param name="Left">Its first column, where column 0 is at the display's left edge.</param>
/// <param name="Top">Its first row, where row 0 is at the display's top edge.</param>
/// <param name="Width">Its number of columns.</param>
/// <param name="Height">Its number of rows.</param>
public readonly record struct PixelRect(int Left, int Top, int Width, int Height)
{
    /// <summary>The number of pixels in the rectangle.</summary>
    public int Area => Width * Height;

    /// <summary>Whether a pixel lies in the rectangle.</summary>
    /// <param name="column">The pixel's column on the display.</param>
    /// <param name="row">The pixel's row on the display.</param>
    public bool Contains(int column, int row)
    {
        // A negative offset is very large as an unsigned number, so one comparison tests both edges.
        return (uint)(column - Left) < Width && (uint)(row - Top) < Height;
    }
}
