using System.Numerics;
using Rig.Core;
using Rig.Stimuli.Images;
using Rig.Stimuli.Noise;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Rendering;

/// <summary>A scene with its images and buffers at hand, so that going to a frame allocates nothing.</summary>
public sealed class PreparedScene
{
    private readonly Screen screen;
    private readonly Layer[] layers;
    private readonly LayerState[] states;
    private readonly NoiseSequence?[] noise;
    private readonly LinearImage?[] images;
    private readonly PreparedScene[] alone;
    private readonly PreparedScene[] subFrames = [];
    private readonly float[]?[]? heldNoise;
    private bool atRefresh;
    private int visible = -1;

    /// <param name="findImage">Gives the image with a content hash.</param>
    public PreparedScene(Scene scene, Screen screen, Func<string, LinearImage> findImage)
    {
        (Scene, this.screen, layers) = (scene, screen, [.. scene.Layers]);
        states = new LayerState[layers.Length];
        noise = [.. layers.Select(layer => layer.Pattern is NoisePattern pattern ? new NoiseSequence(pattern) : null)];
        images = [.. layers.Select(layer => layer.Pattern is ImagePattern pattern ? findImage(pattern.Hash) : null)];
        alone = [this];
        if (screen.Packing is { } packing)
            subFrames = [.. Enumerable.Range(0, packing.Patterns).Select(_ => new PreparedScene(this))];
    }

    /// <summary>One pattern of a refresh. It keeps a copy of its noise, so that the shared generator only ever runs forwards.</summary>
    private PreparedScene(PreparedScene whole)
    {
        (Scene, screen, layers, noise, images) = (whole.Scene, whole.screen, whole.layers, whole.noise, whole.images);
        (states, alone) = (new LayerState[layers.Length], [this]);
        heldNoise =
        [
            .. layers.Select(layer => layer.Pattern is NoisePattern grid ? new float[grid.Columns * grid.Rows] : null),
        ];
    }

    public Scene Scene { get; }

    public int LayerCount => layers.Length;

    /// <summary>The layers of the current frame, lowest first.</summary>
    public ReadOnlySpan<LayerState> Visible => states.AsSpan(0, Math.Max(0, visible));

    /// <summary>In pattern mode, the frames of the current refresh in order; after <see cref="Seek"/>, that frame alone.</summary>
    public ReadOnlySpan<PreparedScene> Patterns => atRefresh ? subFrames : alone;

    /// <summary>Where an upright layer of checks really starts out, after it has been moved onto whole pixels.</summary>
    public static PointUm DrawnPosition(Layer layer, Screen screen)
    {
        var single = new PreparedScene(new Scene(layer.EndFrame, 1, [layer]), screen, _ =>
            throw new ArgumentException("Not checks.", nameof(layer))
        );
        var state = single.Evaluate(0, 0, default);
        return screen.ToRetina(0, 0) - new PointUm(state.ToX.Z * screen.UmPerPx, state.ToY.Z * screen.UmPerPx);
    }

    /// <summary>Goes to the refresh that starts with this frame. Returns false if it looks exactly like the one before.</summary>
    internal bool SeekRefresh(int frame, in LiveValues live)
    {
        if (subFrames.Length == 0)
            return Seek(frame, live);
        var changed = !atRefresh;
        for (var i = 0; i < subFrames.Length; i++)
            changed |= subFrames[i].Seek(frame + i, live);
        atRefresh = true;
        return changed;
    }

    /// <summary>Goes to a frame. Returns false if it looks exactly like the one before.</summary>
    public bool Seek(int frame, in LiveValues live)
    {
        var (count, changed) = (0, atRefresh);
        atRefresh = false;
        for (var i = 0; i < layers.Length; i++)
        {
            if (frame < layers[i].StartFrame || frame >= layers[i].EndFrame)
                continue;
            var state = Evaluate(i, frame - layers[i].StartFrame, live);
            if (state.Kind == PatternKind.Noise)
            {
                var cells = noise[i]!.At(state.Content);
                if (heldNoise is not null)
                    cells.CopyTo(heldNoise[i]);
            }
            changed |= state != states[count];
            states[count++] = state;
        }
        changed |= count != visible;
        visible = count;
        return changed;
    }

    /// <summary>What a layer's values come from, shared between layers that show the same image; null if it has none.</summary>
    public object? TexelSource(int layer) => images[layer] ?? (object?)noise[layer];

    /// <summary>The noise cells (bottom row first) or image pixels (top row first) of a layer.</summary>
    public ReadOnlySpan<float> Texels(int layer, int content, out int width, out int height)
    {
        if (images[layer] is { } image)
        {
            (width, height) = (image.Width, image.Height);
            return image.Frame(content);
        }
        var pattern = (NoisePattern)layers[layer].Pattern;
        (width, height) = (pattern.Columns, pattern.Rows);
        return heldNoise is null ? noise[layer]!.At(content) : heldNoise[layer];
    }

    private LayerState Evaluate(int index, int frame, in LiveValues live)
    {
        var (layer, um) = (layers[index], screen.UmPerPx);
        var position = new PointUm(
            (double)layer.XUm.At(frame, live) + live[LiveValues.OffsetX],
            (double)layer.YUm.At(frame, live) + live[LiveValues.OffsetY]
        );
        double angleDeg = layer.AngleDeg.At(frame, live);
        var (sin, cos) = double.SinCosPi(angleDeg / 180);
        PointUm origin = screen.ToRetina(0, 0),
            across = screen.ToRetina(1, 0) - origin,
            down = screen.ToRetina(0, 1) - origin;
        origin -= position;
        Vector3 Axis(double x, double y) =>
            new(
                (float)(((x * across.X) + (y * across.Y)) / um),
                (float)(((x * down.X) + (y * down.Y)) / um),
                (float)(((x * origin.X) + (y * origin.Y)) / um)
            );

        var (shape, halfSize) = Outline(layer.Aperture, frame, live);
        var reachUm = (shape == ApertureShape.Gaussian ? 6 : 2) * um;
        var bounds =
            shape == ApertureShape.Everywhere || layer.Aperture.Inverted
                ? screen.Canvas
                : screen.Cover(position, (reachUm * halfSize.X) + um, (reachUm * halfSize.Y) + um, angleDeg).Pixels;
        var colour = new Vector3(
            layer.Colour[0].At(frame, live),
            layer.Colour[1].At(frame, live),
            layer.Colour[2].At(frame, live)
        );
        var state = new LayerState(
            index,
            PatternKind.Uniform,
            bounds,
            Axis(cos, sin),
            Axis(-sin, cos),
            shape,
            halfSize,
            layer.Aperture.Inverted,
            colour * layer.Contrast.At(frame, live),
            Math.Clamp(layer.Opacity.At(frame, live), 0, 1),
            layer.Adds,
            default,
            default,
            0
        );
        return WithPattern(state, layer.Pattern, frame, live);
    }

    private (ApertureShape, Vector3) Outline(Aperture aperture, int frame, in LiveValues live)
    {
        var size = new Vector3(
            aperture.WidthUm.At(frame, live),
            aperture.HeightUm.At(frame, live),
            aperture.HoleUm.At(frame, live)
        );
        var half = Vector3.Max(size / (float)(2 * screen.UmPerPx), new Vector3(1e-6f, 1e-6f, 0));
        // Narrower than two pixels, an outline means nothing: a rectangle of the same area gives the right light.
        var side = MathF.Sqrt(MathF.PI) / 2;
        return aperture.Shape == ApertureShape.Ellipse && Math.Min(half.X, half.Y) < 1
            ? (ApertureShape.Rectangle, half * new Vector3(side, side, 1))
            : (aperture.Shape, half);
    }

    private LayerState WithPattern(LayerState state, Pattern pattern, int frame, in LiveValues live)
    {
        var um = screen.UmPerPx;
        switch (pattern)
        {
            case GratingPattern grating:
                var cycles = grating.PhaseDeg.At(frame, live) / 360.0;
                var periodPx = (float)Math.Max(2, grating.PeriodUm.At(frame, live) / um);
                return state with
                {
                    Kind = PatternKind.Grating,
                    Values = new(periodPx, (float)(cycles - Math.Floor(cycles)), grating.Square ? 1 : 0),
                };
            case TilePattern tiles:
                var contrasts = new Vector3(
                    (float)Math.Round(tiles.TileUm / um),
                    tiles.A.At(frame, live),
                    tiles.B.At(frame, live)
                );
                return SnapCorner(state, 0, 0) with { Kind = PatternKind.Tiles, Values = contrasts };
            case NoisePattern { Columns: 1, Rows: 1 } field when field.CellUm >= 2 * (screen.WidthUm + screen.HeightUm):
                return state with { Contrast = state.Contrast * noise[state.Layer]!.At(frame / field.Hold)[0] };
            case NoisePattern grid:
                var cellPx = (float)Math.Round(grid.CellUm / um);
                return SnapCorner(state, grid.Columns * cellPx / 2, grid.Rows * cellPx / 2) with
                {
                    Kind = PatternKind.Noise,
                    Values = new(cellPx, grid.Columns, grid.Rows),
                    Content = frame / grid.Hold,
                };
            case ImagePattern image:
                return state with
                {
                    Kind = PatternKind.Image,
                    Values = new(
                        (float)(um / image.UmPerPixel),
                        image.Column.At(frame, live),
                        image.Row.At(frame, live)
                    ),
                    Scaling = new(image.Gain, image.Offset, image.Ceiling),
                    Content = Math.Clamp((int)image.MovieFrame.At(frame, live), 0, images[state.Layer]!.Frames - 1),
                };
            default:
                return state;
        }
    }

    /// <summary>Moves a layer by at most half a pixel, so that the corners of its checks are corners of pixels.</summary>
    private static LayerState SnapCorner(LayerState state, float cornerX, float cornerY) =>
        state with
        {
            ToX = state.ToX with { Z = MathF.Floor(state.ToX.Z + cornerX + 0.5f) - cornerX },
            ToY = state.ToY with { Z = MathF.Floor(state.ToY.Z + cornerY + 0.5f) - cornerY },
        };
}
