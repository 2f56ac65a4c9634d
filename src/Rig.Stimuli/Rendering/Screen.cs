using Rig.Core;
using Rig.Core.Rigs;

namespace Rig.Stimuli.Rendering;

/// <summary>A rectangle of display pixels; row 0 is the top row.</summary>
public readonly record struct PixelRect(int Left, int Top, int Width, int Height)
{
    public int Area => Width * Height;

    public bool Contains(int column, int row) => (uint)(column - Left) < Width && (uint)(row - Top) < Height;
}

/// <summary>Where the display's pixels land on the retina, and how often they change.</summary>
/// <param name="refreshHz">The measured rate.</param>
public sealed class Screen(DisplayDescription display, double refreshHz)
{
    private readonly (double Sin, double Cos) turn = double.SinCosPi(display.RotationDeg / 180);
    private readonly (double X, double Y) flip = (display.FlipX ? -1 : 1, display.FlipY ? -1 : 1);

    public DisplayDescription Display { get; } = display;

    public double RefreshHz { get; } = refreshHz;

    /// <summary>Frames of a scene a second.</summary>
    public double FrameHz => RefreshHz * FramesPerRefresh;

    public int FramesPerRefresh => Packing?.Patterns ?? 1;

    /// <summary>Null unless the display is in pattern mode.</summary>
    public PatternPacking? Packing { get; } =
        display.Lightcrafter is { } mode ? new(mode.BitDepth, mode.PatternsAt(display.RefreshHz)) : null;

    public bool IsDiamond => Display.DiamondShift != DiamondShift.None;

    public double UmPerPx => Display.UmPerPx;

    /// <summary>The pixels of the video signal, in which drive levels and the marker are given.</summary>
    public PixelRect All => new(0, 0, Display.WidthPx, Display.HeightPx);

    /// <summary>The square pixels in which all geometry is worked out. A diamond array has one mirror for every two.</summary>
    public PixelRect Canvas => IsDiamond ? All with { Width = 2 * Display.WidthPx } : All;

    public PixelRect? Marker =>
        Display.Marker is { } m ? new PixelRect(m.LeftPx, m.TopPx, m.WidthPx, m.HeightPx) : null;

    /// <summary>The middle of the display on the retina; the origin, unless the rig moves that.</summary>
    public PointUm Middle => ToRetina(Canvas.Width / 2.0, Display.HeightPx / 2.0);

    /// <summary>Width of the smallest upright rectangle on the retina that holds the display.</summary>
    public double WidthUm => UmPerPx * ((Math.Abs(turn.Cos) * Canvas.Width) + (Math.Abs(turn.Sin) * Display.HeightPx));

    public double HeightUm => UmPerPx * ((Math.Abs(turn.Sin) * Canvas.Width) + (Math.Abs(turn.Cos) * Display.HeightPx));

    /// <summary>The canvas column on which a pixel of the video signal is centred.</summary>
    public int CanvasColumn(int column, int row) =>
        IsDiamond ? (2 * column) + ((row + (Display.DiamondShift == DiamondShift.Even ? 1 : 0)) & 1) : column;

    /// <summary>Where a point lands, given in pixels from the canvas's top left corner.</summary>
    public PointUm ToRetina(double column, double row)
    {
        var x = flip.X * UmPerPx * (column - (Canvas.Width / 2.0) - Display.CentreXPx);
        var y = flip.Y * UmPerPx * ((Display.HeightPx / 2.0) - row - Display.CentreYPx);
        return new PointUm((turn.Cos * x) - (turn.Sin * y), (turn.Sin * x) + (turn.Cos * y));
    }

    public (double Column, double Row) ToPixels(PointUm point)
    {
        var x = flip.X * ((turn.Cos * point.X) + (turn.Sin * point.Y)) / UmPerPx;
        var y = flip.Y * ((turn.Cos * point.Y) - (turn.Sin * point.X)) / UmPerPx;
        return (x + (Canvas.Width / 2.0) + Display.CentreXPx, (Display.HeightPx / 2.0) - Display.CentreYPx - y);
    }

    /// <summary>The canvas pixels that a rectangle on the retina may touch, and whether all of it is on the display.</summary>
    public (PixelRect Pixels, bool Whole) Cover(PointUm centre, double widthUm, double heightUm, double angleDeg = 0)
    {
        var (sin, cos) = double.SinCosPi((angleDeg - Display.RotationDeg) / 180);
        var halfWidth = (Math.Abs(cos * widthUm) + Math.Abs(sin * heightUm)) / 2 / UmPerPx;
        var halfHeight = (Math.Abs(sin * widthUm) + Math.Abs(cos * heightUm)) / 2 / UmPerPx;
        var (column, row) = ToPixels(centre);
        int left = (int)Math.Clamp(column - halfWidth - 1, 0, Canvas.Width),
            top = (int)Math.Clamp(row - halfHeight - 1, 0, Display.HeightPx);
        int right = (int)Math.Clamp(column + halfWidth + 2, 0, Canvas.Width),
            bottom = (int)Math.Clamp(row + halfHeight + 2, 0, Display.HeightPx);
        const double slack = 0.01;
        var whole =
            Math.Min(column, Canvas.Width - column) + slack >= halfWidth
            && Math.Min(row, Display.HeightPx - row) + slack >= halfHeight;
        return (new PixelRect(left, top, right - left, bottom - top), whole);
    }

    /// <summary>The nearest whole number of frames.</summary>
    public int FramesIn(TimeSpan duration) =>
        (int)Math.Round(duration.TotalSeconds * FrameHz, MidpointRounding.AwayFromZero);

    /// <summary>The whole number of frames, at least one, that comes nearest to this rate.</summary>
    public int FramesPerUpdate(double updateHz) =>
        (int)Math.Clamp(Math.Round(FrameHz / updateHz, MidpointRounding.AwayFromZero), 1, int.MaxValue);

    /// <summary>The nearest size that is a whole number of pixels, and at least one.</summary>
    public double WholePixelsUm(double sizeUm) =>
        Math.Max(1, Math.Round(sizeUm / UmPerPx, MidpointRounding.AwayFromZero)) * UmPerPx;
}
