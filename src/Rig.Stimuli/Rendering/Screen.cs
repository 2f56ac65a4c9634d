using Rig.Core;
using Rig.Core.Rigs;

namespace Rig.Stimuli.Rendering;

/// <summary>Where the display's pixels land on the retina, and how often they change.</summary>
/// <remarks>
/// <para>
/// Geometry is worked out on the <see cref="Canvas"/>, a grid of square pixels, which for most displays is the video
/// signal itself. A point of the canvas reaches the retina by being measured from the rig's origin, scaled to µm,
/// flipped and then rotated, as the rig file says of the optics.
/// </para>
/// <para>
/// A refresh is one frame of the video signal. It shows one frame of a scene, except in the pattern mode of a
/// LightCrafter, where it shows several.
/// </para>
/// </remarks>
/// <param name="display">The display's table in the rig file.</param>
/// <param name="refreshHz">The measured refresh rate, which may differ a little from that in the rig file.</param>
public sealed class Screen(DisplayDescription display, double refreshHz)
{
    // The columns of a diamond array are twice as far apart as its rows.
    private const int CanvasColumnsPerMirror = 2;

    // The pixels that a rectangle may touch reach this far beyond its edges.
    private const int MarginPx = 1;

    // A rectangle that overhangs the display by less than this still counts as being on it.
    private const double OverhangTolerancePx = 0.01;

    private readonly Rotation rotation = Rotation.FromDegrees(display.RotationDeg);
    private readonly double signX = display.FlipX ? -1 : 1;
    private readonly double signY = display.FlipY ? -1 : 1;

    /// <summary>The display as the rig file describes it.</summary>
    public DisplayDescription Display { get; } = display;

    /// <summary>The measured number of refreshes a second.</summary>
    public double RefreshHz { get; } = refreshHz;

    /// <summary>The number of a scene's frames that are shown in a second. Use this to time a stimulus.</summary>
    public double FrameHz => RefreshHz * FramesPerRefresh;

    /// <summary>The number of a scene's frames in each refresh: 1, except in pattern mode.</summary>
    public int FramesPerRefresh => Packing?.Patterns ?? 1;

    /// <summary>How frames are packed into a refresh; null unless the display is in pattern mode.</summary>
    public PatternPacking? Packing { get; } =
        display.Lightcrafter is { } mode ? new(mode.BitDepth, mode.PatternsAt(display.RefreshHz)) : null;

    /// <summary>Whether the pixels are diamond-shaped mirrors, with alternate rows shifted by half a column.</summary>
    public bool IsDiamond => Display.DiamondShift != DiamondShift.None;

    /// <summary>The side of one canvas pixel on the retina, in µm.</summary>
    public double UmPerPx => Display.UmPerPx;

    /// <summary>All pixels of the video signal, in which drive levels and the marker are given.</summary>
    public PixelRect All => new(Left: 0, Top: 0, Display.WidthPx, Display.HeightPx);

    /// <summary>
    /// The square pixels in which geometry is worked out. They are those of <see cref="All"/>, but with twice the
    /// columns for a diamond array.
    /// </summary>
    public PixelRect Canvas => IsDiamond ? All with { Width = CanvasColumnsPerMirror * Display.WidthPx } : All;

    /// <summary>The pixels of the video signal that the photodiode watches; null if there is no marker.</summary>
    public PixelRect? Marker =>
        Display.Marker is { } marker
            ? new PixelRect(marker.LeftPx, marker.TopPx, marker.WidthPx, marker.HeightPx)
            : null;

    /// <summary>Where the middle of the display lands. It is the origin, unless the rig file moves that.</summary>
    public PointUm Middle => ToRetina(Canvas.Width / 2.0, Display.HeightPx / 2.0);

    /// <summary>The display's extent along the retina's x axis in µm, allowing for any rotation.</summary>
    public double WidthUm => UmPerPx * rotation.BoundingWidth(Canvas.Width, Display.HeightPx);

    /// <summary>The display's extent along the retina's y axis in µm, allowing for any rotation.</summary>
    public double HeightUm => UmPerPx * rotation.BoundingHeight(Canvas.Width, Display.HeightPx);

    /// <summary>The canvas column on which a pixel of the video signal is centred. The row is the same.</summary>
    /// <param name="column">The pixel's column in the video signal.</param>
    /// <param name="row">The pixel's row, which on a diamond array decides whether it is shifted.</param>
    public int CanvasColumn(int column, int row)
    {
        if (!IsDiamond)
            return column;

        var rowParity = row & 1;
        var shiftPx = Display.DiamondShift == DiamondShift.Even ? 1 - rowParity : rowParity;
        return (CanvasColumnsPerMirror * column) + shiftPx;
    }

    /// <summary>Where a point of the canvas lands on the retina.</summary>
    /// <param name="column">Pixels from the canvas's left edge. The centre of the first pixel is at 0.5.</param>
    /// <param name="row">Pixels down from the canvas's top edge.</param>
    public PointUm ToRetina(double column, double row)
    {
        var rightPx = column - (Canvas.Width / 2.0) - Display.CentreXPx;
        var upPx = (Display.HeightPx / 2.0) - row - Display.CentreYPx;
        var flipped = new PointUm(signX * UmPerPx * rightPx, signY * UmPerPx * upPx);
        return rotation.Apply(flipped);
    }

    /// <summary>The point of the canvas that lands on a place. It is the inverse of <see cref="ToRetina"/>.</summary>
    /// <param name="point">The place on the retina. It need not be on the display.</param>
    /// <returns>Pixels from the canvas's left and top edges.</returns>
    public (double Column, double Row) ToPixels(PointUm point)
    {
        var flipped = rotation.Undo(point);
        var rightPx = signX * flipped.X / UmPerPx;
        var upPx = signY * flipped.Y / UmPerPx;

        var column = rightPx + (Canvas.Width / 2.0) + Display.CentreXPx;
        var row = (Display.HeightPx / 2.0) - Display.CentreYPx - upPx;
        return (column, row);
    }

    /// <summary>Finds where a rectangle on the retina lies on the display.</summary>
    /// <param name="centre">The centre of the rectangle.</param>
    /// <param name="widthUm">Its size along x before it is rotated, in µm.</param>
    /// <param name="heightUm">Its size along y before it is rotated, in µm.</param>
    /// <param name="angleDeg">How far it is rotated anticlockwise on the retina, in degrees.</param>
    /// <returns>The canvas pixels that it may touch, and whether all of it is on the display.</returns>
    public (PixelRect Pixels, bool Whole) Cover(PointUm centre, double widthUm, double heightUm, double angleDeg = 0)
    {
        var rotationOnDisplay = Rotation.FromDegrees(angleDeg - Display.RotationDeg);
        var halfWidthPx = rotationOnDisplay.BoundingWidth(widthUm, heightUm) / 2 / UmPerPx;
        var halfHeightPx = rotationOnDisplay.BoundingHeight(widthUm, heightUm) / 2 / UmPerPx;
        var (column, row) = ToPixels(centre);

        // The casts round down, so the far edges need one pixel more than the margin.
        var left = (int)Math.Clamp(column - halfWidthPx - MarginPx, 0, Canvas.Width);
        var top = (int)Math.Clamp(row - halfHeightPx - MarginPx, 0, Display.HeightPx);
        var right = (int)Math.Clamp(column + halfWidthPx + (MarginPx + 1), 0, Canvas.Width);
        var bottom = (int)Math.Clamp(row + halfHeightPx + (MarginPx + 1), 0, Display.HeightPx);
        var pixels = new PixelRect(left, top, right - left, bottom - top);

        var fitsAcross = Math.Min(column, Canvas.Width - column) + OverhangTolerancePx >= halfWidthPx;
        var fitsDown = Math.Min(row, Display.HeightPx - row) + OverhangTolerancePx >= halfHeightPx;
        return (pixels, fitsAcross && fitsDown);
    }

    /// <summary>The whole number of frames that comes nearest to a duration.</summary>
    /// <param name="duration">The duration. One under half a frame gives 0.</param>
    public int FramesIn(TimeSpan duration) =>
        (int)Math.Round(duration.TotalSeconds * FrameHz, MidpointRounding.AwayFromZero);

    /// <summary>The whole number of frames, at least one, that comes nearest to the time between updates.</summary>
    /// <param name="updateHz">The number of updates a second that is wanted.</param>
    public int FramesPerUpdate(double updateHz)
    {
        var frames = Math.Round(FrameHz / updateHz, MidpointRounding.AwayFromZero);
        return (int)Math.Clamp(frames, 1, int.MaxValue);
    }

    /// <summary>The nearest size in µm that is a whole number of canvas pixels, and at least one.</summary>
    /// <param name="sizeUm">The size that is wanted, in µm.</param>
    public double WholePixelsUm(double sizeUm)
    {
        var pixels = Math.Round(sizeUm / UmPerPx, MidpointRounding.AwayFromZero);
        return Math.Max(1, pixels) * UmPerPx;
    }
}
