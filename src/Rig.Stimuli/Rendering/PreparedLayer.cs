using System.Numerics;
using System.Runtime.CompilerServices;
using Rig.Core;
using Rig.Stimuli.Images;
using Rig.Stimuli.Noise;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Rendering;

/// <summary>A layer with its image or noise at hand, which works out the layer's state on any frame.</summary>
/// <remarks>
/// This is where µm on the retina become canvas pixels. The optics and the layer's position and angle are combined
/// into one affine map from the canvas to the layer's own axes, so a renderer needs to know none of them. States are
/// worked out on the drawing thread, with no allocation.
/// </remarks>
internal sealed class PreparedLayer
{
    private const double CycleDeg = 360;
    private const double ShortestPeriodPx = 2;

    // Renderers divide by an aperture's half width and half height, so these must not be 0.
    private const float SmallestHalfSizePx = 1e-6f;

    // The full size of a layer's bounds, in half sizes of its aperture. A Gaussian's half size is 2σ, and it is drawn
    // out to 6σ on each side.
    private const int SharpBoundsInHalfSizes = 2;
    private const int GaussianBoundsInHalfSizes = 6;

    // A single check at least this many times the display's width plus height is full-field noise.
    private const double FullFieldScale = 2;

    // The side of a square, as a share of the diameter of a circle with the same area.
    private static readonly float EqualAreaSide = MathF.Sqrt(MathF.PI) / 2;

    private readonly int index;
    private readonly Screen screen;

    /// <summary>Finds the layer's image, or sets up its noise.</summary>
    /// <param name="layer">The layer.</param>
    /// <param name="index">Its index in its scene.</param>
    /// <param name="screen">The display that will show it.</param>
    /// <param name="findImage">Gives the image that has a content hash.</param>
    public PreparedLayer(Layer layer, int index, Screen screen, Func<string, LinearImage> findImage)
    {
        Layer = layer;
        this.index = index;
        this.screen = screen;
        if (layer.Pattern is NoisePattern noise)
            Noise = new NoiseSequence(noise);
        if (layer.Pattern is ImagePattern image)
            Image = findImage(image.Hash);
    }

    /// <summary>The layer as the scene stores it.</summary>
    public Layer Layer { get; }

    /// <summary>The generator of the layer's noise; null if it shows none.</summary>
    public NoiseSequence? Noise { get; }

    /// <summary>The layer's image or movie; null if it shows none.</summary>
    public LinearImage? Image { get; }

    /// <summary>The layer's state on a frame, which is counted from the layer's own first frame.</summary>
    public LayerState StateAt(int frame, in LiveValues live)
    {
        var state = UniformStateAt(frame, live);
        return Layer.Pattern switch
        {
            GratingPattern grating => WithGrating(state, grating, frame, live),
            TilePattern tiles => WithTiles(state, tiles, frame, live),
            NoisePattern noise => WithNoise(state, noise, frame),
            ImagePattern image => WithImage(state, image, frame, live),
            _ => state,
        };
    }

    /// <summary>Moves a layer by up to half a pixel, so that the corners of its checks are corners of pixels.</summary>
    /// <param name="state">The layer before it is moved.</param>
    /// <param name="cornerXPx">How far to the left of the layer's position a corner of a check lies.</param>
    /// <param name="cornerYPx">How far below the layer's position that corner lies.</param>
    private static LayerState SnapToPixels(in LayerState state, float cornerXPx, float cornerYPx)
    {
        var offsetXPx = MathF.Floor(state.ToX.Z + cornerXPx + 0.5f) - cornerXPx;
        var offsetYPx = MathF.Floor(state.ToY.Z + cornerYPx + 0.5f) - cornerYPx;
        return state with { ToX = state.ToX with { Z = offsetXPx }, ToY = state.ToY with { Z = offsetYPx } };
    }

    /// <summary>The state of everything but the pattern.</summary>
    private LayerState UniformStateAt(int frame, in LiveValues live)
    {
        var xUm = (double)Layer.XUm.At(frame, live) + live[LiveValues.OffsetX];
        var yUm = (double)Layer.YUm.At(frame, live) + live[LiveValues.OffsetY];
        var position = new PointUm(xUm, yUm);
        double angleDeg = Layer.AngleDeg.At(frame, live);

        var (toX, toY) = CanvasToLayer(position, angleDeg);
        var (shape, halfSizePx) = ApertureAt(frame, live);
        var channelWeights = new Vector3(
            Layer.Colour[ColourChannels.Red].At(frame, live),
            Layer.Colour[ColourChannels.Green].At(frame, live),
            Layer.Colour[ColourChannels.Blue].At(frame, live)
        );

        return new LayerState(
            index,
            PatternKind.Uniform,
            Bounds(shape, halfSizePx, position, angleDeg),
            toX,
            toY,
            shape,
            halfSizePx,
            Layer.Aperture.Inverted,
            Contrast: channelWeights * Layer.Contrast.At(frame, live),
            Opacity: Math.Clamp(Layer.Opacity.At(frame, live), 0, 1),
            Layer.Adds,
            Values: default,
            Scaling: default,
            Content: 0
        );
    }

    /// <summary>The two rows of the affine map from canvas pixels to the layer's axes, also in pixels.</summary>
    private (Vector3 ToX, Vector3 ToY) CanvasToLayer(PointUm position, double angleDeg)
    {
        var rotation = Rotation.FromDegrees(angleDeg);
        var cornerOnRetina = screen.ToRetina(column: 0, row: 0);

        // A step of one column, a step of one row and the canvas's top left corner, all in the layer's axes.
        var columnStep = rotation.Undo(screen.ToRetina(column: 1, row: 0) - cornerOnRetina);
        var rowStep = rotation.Undo(screen.ToRetina(column: 0, row: 1) - cornerOnRetina);
        var corner = rotation.Undo(cornerOnRetina - position);

        var toX = new Vector3(InPixels(columnStep.X), InPixels(rowStep.X), InPixels(corner.X));
        var toY = new Vector3(InPixels(columnStep.Y), InPixels(rowStep.Y), InPixels(corner.Y));
        return (toX, toY);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float InPixels(double lengthUm) => (float)(lengthUm / screen.UmPerPx);

    private (ApertureShape Shape, Vector3 HalfSizePx) ApertureAt(int frame, in LiveValues live)
    {
        var aperture = Layer.Aperture;
        var sizeUm = new Vector3(
            aperture.WidthUm.At(frame, live),
            aperture.HeightUm.At(frame, live),
            aperture.HoleUm.At(frame, live)
        );
        var smallestPx = new Vector3(SmallestHalfSizePx, SmallestHalfSizePx, 0);
        var halfSizePx = Vector3.Max(sizeUm / (float)(2 * screen.UmPerPx), smallestPx);

        // An ellipse under two pixels wide has no outline to speak of. A rectangle of its area gives the right light.
        var isTinyEllipse = aperture.Shape == ApertureShape.Ellipse && Math.Min(halfSizePx.X, halfSizePx.Y) < 1;
        if (isTinyEllipse)
            return (ApertureShape.Rectangle, halfSizePx * new Vector3(EqualAreaSide, EqualAreaSide, 1));
        return (aperture.Shape, halfSizePx);
    }

    private PixelRect Bounds(ApertureShape shape, Vector3 halfSizePx, PointUm position, double angleDeg)
    {
        if (shape == ApertureShape.Everywhere || Layer.Aperture.Inverted)
            return screen.Canvas;

        var halfSizes = shape == ApertureShape.Gaussian ? GaussianBoundsInHalfSizes : SharpBoundsInHalfSizes;
        var scaleUm = halfSizes * screen.UmPerPx;

        // The extra pixel holds the antialiased edge.
        var widthUm = (scaleUm * halfSizePx.X) + screen.UmPerPx;
        var heightUm = (scaleUm * halfSizePx.Y) + screen.UmPerPx;
        return screen.Cover(position, widthUm, heightUm, angleDeg).Pixels;
    }

    private LayerState WithGrating(in LayerState state, GratingPattern grating, int frame, in LiveValues live)
    {
        var periodPx = (float)Math.Max(ShortestPeriodPx, grating.PeriodUm.At(frame, live) / screen.UmPerPx);
        var cycles = grating.PhaseDeg.At(frame, live) / CycleDeg;
        var phaseCycles = (float)(cycles - Math.Floor(cycles));
        var squareFlag = grating.Square ? 1 : 0;
        return state with { Kind = PatternKind.Grating, Values = new Vector3(periodPx, phaseCycles, squareFlag) };
    }

    private LayerState WithTiles(in LayerState state, TilePattern tiles, int frame, in LiveValues live)
    {
        var tilePx = (float)Math.Round(tiles.TileUm / screen.UmPerPx);
        var values = new Vector3(tilePx, tiles.A.At(frame, live), tiles.B.At(frame, live));
        var snapped = SnapToPixels(state, cornerXPx: 0, cornerYPx: 0);
        return snapped with { Kind = PatternKind.Tiles, Values = values };
    }

    private LayerState WithNoise(in LayerState state, NoisePattern noise, int frame)
    {
        var update = frame / noise.Hold;

        // Full-field noise needs no texture: it is a uniform layer whose contrast changes.
        var isOneCell = noise.Columns == 1 && noise.Rows == 1;
        if (isOneCell && noise.CellUm >= FullFieldScale * (screen.WidthUm + screen.HeightUm))
            return state with { Contrast = state.Contrast * Noise!.At(update)[0] };

        var cellPx = (float)Math.Round(noise.CellUm / screen.UmPerPx);
        var snapped = SnapToPixels(state, cornerXPx: noise.Columns * cellPx / 2, cornerYPx: noise.Rows * cellPx / 2);
        return snapped with
        {
            Kind = PatternKind.Noise,
            Values = new Vector3(cellPx, noise.Columns, noise.Rows),
            Content = update,
        };
    }

    private LayerState WithImage(in LayerState state, ImagePattern image, int frame, in LiveValues live)
    {
        var imagePixelsPerPx = (float)(screen.UmPerPx / image.UmPerPixel);
        var movieFrame = (int)image.MovieFrame.At(frame, live);
        return state with
        {
            Kind = PatternKind.Image,
            Values = new Vector3(imagePixelsPerPx, image.Column.At(frame, live), image.Row.At(frame, live)),
            Scaling = new Vector3(image.Gain, image.Offset, image.Ceiling),
            Content = Math.Clamp(movieFrame, 0, Image!.Frames - 1),
        };
    }
}
