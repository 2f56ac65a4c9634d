namespace Rig.Stimuli.Images;

/// <summary>One frame from an image file, as linear light with the top row first.</summary>
internal readonly record struct DecodedFrame(int Width, int Height, float[] Pixels)
{
    // Orientation 1 is upright already, and any number outside this range is taken to be so too.
    private const int FirstChangedOrientation = 2;
    private const int LastOrientation = 8;

    /// <summary>Turns and mirrors the frame as an image viewer does.</summary>
    /// <param name="orientation">The value of the file's EXIF or TIFF orientation tag, from 1 to 8.</param>
    public DecodedFrame Upright(int orientation)
    {
        if (orientation is < FirstChangedOrientation or > LastOrientation)
            return this;

        // Each of the standard's orientations is some of these three steps, in this order.
        var transposes = orientation is 5 or 6 or 7 or 8;
        var mirrorsLeftRight = orientation is 2 or 3 or 6 or 7;
        var mirrorsTopBottom = orientation is 3 or 4 or 7 or 8;

        var uprightWidth = transposes ? Height : Width;
        var uprightHeight = transposes ? Width : Height;
        var upright = new float[Pixels.Length];
        for (var i = 0; i < Pixels.Length; i++)
        {
            var (storedRow, storedColumn) = Math.DivRem(i, Width);
            var column = transposes ? storedRow : storedColumn;
            var row = transposes ? storedColumn : storedRow;
            if (mirrorsLeftRight)
                column = uprightWidth - 1 - column;
            if (mirrorsTopBottom)
                row = uprightHeight - 1 - row;
            upright[(row * uprightWidth) + column] = Pixels[i];
        }

        return new DecodedFrame(uprightWidth, uprightHeight, upright);
    }
}
