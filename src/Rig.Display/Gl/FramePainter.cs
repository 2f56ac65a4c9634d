using System.Numerics;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;
using Silk.NET.OpenGL;

namespace Rig.Display.Gl;

/// <summary>The OpenGL passes that turn a frame's layers into drive levels. The context must be current.</summary>
/// <remarks>
/// <para>
/// In general a frame takes two passes. The first blends its layers as Weber contrast on the canvas, a picture of
/// floats. The second resolves the canvas: it finds the contrast of each of the display's own pixels, and applies
/// gamma. In pattern mode both passes are made for each pattern, and the patterns' bits are added together.
/// </para>
/// <para>
/// Most frames have at most one layer, which is grey. On a display with square pixels these are drawn directly as drive
/// levels, with further short cuts for a uniform field and for checks.
/// </para>
/// </remarks>
internal sealed class FramePainter
{
    // Checks of one pixel gain nothing from being enlarged.
    private const int MinEnlargedCheckPx = 2;

    // A graphics card may place a sample only to 1/256 of a texel, which would misplace the edges of larger checks.
    private const int MaxEnlargedCheckPx = 64;

    // The small picture of checks has a border of background, which is repeated outwards when it is enlarged.
    private const int BorderTexels = 1;

    private const int ColourChannels = 3;
    private const uint AllZero = 0;

    private readonly GL gl;
    private readonly Screen screen;
    private readonly DriveLookup lookup;
    private readonly TextureCache textures;
    private readonly ShaderLibrary shaders;
    private readonly RenderTarget canvas;
    private readonly RenderTarget smallChecks;
    private readonly RenderTarget output;

    /// <summary>Creates the shaders, pictures and gamma table on the graphics card.</summary>
    /// <param name="surface">The context, and the window if frames go to one.</param>
    /// <param name="screen">The display's geometry.</param>
    /// <param name="gamma">The display's calibration.</param>
    public FramePainter(GlSurface surface, Screen screen, GammaTable gamma)
    {
        gl = surface.Gl;
        this.screen = screen;
        lookup = new DriveLookup(gamma);
        textures = new TextureCache(gl);
        shaders = new ShaderLibrary(gl, screen, lookup);
        SendLookupToCard();

        canvas = RenderTarget.Create(gl, InternalFormat.Rgba32f, screen.Canvas);
        smallChecks = RenderTarget.Create(gl, InternalFormat.Rgba8, screen.All);
        output = surface.IsWindow
            ? RenderTarget.ForWindow(gl, screen.All)
            : RenderTarget.Create(gl, InternalFormat.Rgba8, screen.All);
        SetFixedState();
    }

    /// <summary>Sends a scene's noise and images to the graphics card.</summary>
    public void Load(PreparedScene scene) => textures.Load(scene);

    /// <summary>Draws the scene's current frame, and leaves the output active.</summary>
    public void Draw(PreparedScene scene)
    {
        if (screen.Packing is { } packing)
        {
            DrawPatterns(scene.Patterns, packing);
        }
        else if (IsAtMostOneGreyLayer(scene.Visible) && !screen.IsDiamond)
        {
            DrawDirectly(scene);
        }
        else
        {
            BlendOnCanvas(scene);
            ResolveCanvas(scene, patternWeight: 0);
        }
    }

    /// <summary>Fills the marker, if there is one, on the frame just drawn.</summary>
    /// <param name="light">The marker's share of full light.</param>
    public void DrawMarker(float light)
    {
        if (screen.Marker is not { } marker)
            return;

        var colour = screen.Packing?.Steady(light) ?? lookup.Pixel(light);
        output.Fill(marker, colour);
    }

    /// <summary>Reads back drive levels from the frame last drawn, top row first.</summary>
    public void ReadDrive(PixelRect pixels, Span<uint> drive)
    {
        output.Activate();
        output.Read(pixels, PixelFormat.Rgba, PixelType.UnsignedByte, drive);
    }

    /// <summary>Blends the scene's current frame, and reads back its Weber contrast, top row first.</summary>
    public void ReadContrast(PreparedScene scene, Span<Vector3> contrast)
    {
        BlendOnCanvas(scene);
        canvas.Read(screen.Canvas, PixelFormat.Rgb, PixelType.Float, contrast);
        output.Activate();
    }

    /// <summary>Compiles every variant of the layer shader, and draws a few pixels with each.</summary>
    public void WarmUpLayerShaders()
    {
        gl.Enable(EnableCap.Blend);
        WarmUpLayerShaders(canvas, isDirect: false);
        gl.Disable(EnableCap.Blend);
        WarmUpLayerShaders(output, isDirect: true);
    }

    private void WarmUpLayerShaders(RenderTarget target, bool isDirect)
    {
        // Any texture of the usual format will do, and any layer with sizes that are not zero.
        var texture = FloatTexture.Create(gl, InternalFormat.R32f, width: 3, height: 3, PixelFormat.Red, values: []);
        var layer = new LayerState { Values = Vector3.One };

        target.Activate();
        target.ClipTo(new PixelRect(Left: 0, Top: 0, Width: 8, Height: 8));
        foreach (var kind in Enum.GetValues<PatternKind>())
        {
            shaders.ForLayer(kind, isEverywhere: false, isDirect).Draw(layer, backgroundLight: 0);
            shaders.ForLayer(kind, isEverywhere: true, isDirect).Draw(layer, backgroundLight: 0);
        }
        gl.DeleteTexture(texture);
    }

    /// <summary>Binds the gamma table to its own texture unit, where it stays.</summary>
    private void SendLookupToCard()
    {
        gl.ActiveTexture(ShaderProgram.LookupUnit);
        FloatTexture.Create(
            gl,
            InternalFormat.RG32f,
            width: DriveLookup.Steps + 1,
            height: ColourChannels,
            PixelFormat.RG,
            lookup.Entries
        );
        gl.ActiveTexture(ShaderProgram.TexelsUnit);
    }

    private void SetFixedState()
    {
        // OpenGL draws nothing without a vertex array, even though the vertex shader makes up its own corners.
        gl.BindVertexArray(gl.GenVertexArray());
        gl.Viewport(x: 0, y: 0, (uint)screen.Canvas.Width, (uint)screen.Canvas.Height);

        // Either of these would change the drive levels after gamma.
        gl.Disable(EnableCap.Dither);
        gl.Disable(EnableCap.FramebufferSrgb);

        gl.Enable(EnableCap.ScissorTest);
        gl.BlendFunc(BlendingFactor.One, BlendingFactor.OneMinusSrcAlpha);
    }

    /// <summary>Adds each pattern's bits to the output. A run of identical patterns is drawn only once.</summary>
    private void DrawPatterns(ReadOnlySpan<PreparedScene> patterns, PatternPacking packing)
    {
        output.Activate();
        output.Fill(screen.All, AllZero);

        var first = 0;
        while (first < patterns.Length)
        {
            var runLength = CountIdenticalAtStart(patterns[first..]);
            BlendOnCanvas(patterns[first]);

            gl.Enable(EnableCap.Blend);
            ResolveCanvas(patterns[first], packing.Weight(first, runLength));
            gl.Disable(EnableCap.Blend);
            first += runLength;
        }
    }

    private void BlendOnCanvas(PreparedScene scene)
    {
        canvas.Activate();
        canvas.Fill(screen.Canvas, AllZero);

        gl.Enable(EnableCap.Blend);
        foreach (ref readonly var layer in scene.Visible)
            DrawLayer(scene, layer, canvas, isDirect: false);
        gl.Disable(EnableCap.Blend);
    }

    /// <summary>Turns the canvas into drive levels on the output. The weight matters only in pattern mode.</summary>
    private void ResolveCanvas(PreparedScene scene, int patternWeight)
    {
        output.Activate();
        output.ClipTo(screen.All);
        canvas.BindAsTexture();

        var inputs = new LayerState { Values = new Vector3(x: patternWeight, y: 0, z: 0) };
        shaders.Resolve.Draw(inputs, scene.Scene.Background);
    }

    /// <summary>Draws a frame with at most one layer, which is grey, straight to drive levels.</summary>
    private void DrawDirectly(PreparedScene scene)
    {
        var background = scene.Scene.Background;
        output.Activate();
        if (scene.Visible.IsEmpty)
        {
            output.Fill(screen.All, lookup.Pixel(background));
            return;
        }

        ref readonly var layer = ref scene.Visible[0];
        if (layer.Kind == PatternKind.Uniform && layer.IsEverywhere)
        {
            var weberContrast = layer.Contrast.Y * layer.Opacity;
            output.Fill(screen.All, lookup.Pixel(background * (1 + weberContrast)));
        }
        else if (CanEnlarge(layer))
        {
            // Taking each check through gamma once, and not each pixel, is several times faster in a software driver.
            var grid = CheckGrid.Of(layer);
            DrawOneTexelPerCheck(scene, layer, grid);
            EnlargeChecks(layer, grid);
        }
        else
        {
            if (layer.Bounds != screen.All)
                output.Fill(screen.All, lookup.Pixel(background));
            DrawLayer(scene, layer, output, isDirect: true);
        }
    }

    /// <summary>Whether a layer is upright checks with no aperture, of a size and number that suit enlarging.</summary>
    private bool CanEnlarge(in LayerState layer)
    {
        if (layer.Kind != PatternKind.Noise || !layer.IsEverywhere)
            return false;

        var grid = CheckGrid.Of(layer);
        var hasSuitableChecks = grid.CheckPx >= MinEnlargedCheckPx && grid.CheckPx <= MaxEnlargedCheckPx;

        // At a multiple of 90°, the layer's x depends on only the column or only the row.
        var isUpright = layer.ToX.X * layer.ToX.Y == 0;
        var fitsAcross = grid.Columns + (2 * BorderTexels) <= screen.All.Width;
        var fitsDown = grid.Rows + (2 * BorderTexels) <= screen.All.Height;
        return hasSuitableChecks && isUpright && fitsAcross && fitsDown;
    }

    /// <summary>Draws the checks' drive levels, one texel each, at the bottom left of their own picture.</summary>
    private void DrawOneTexelPerCheck(PreparedScene scene, in LayerState layer, CheckGrid grid)
    {
        var background = scene.Scene.Background;
        smallChecks.Activate();

        // The background goes beyond the border too, since a layer that has been moved is sampled there.
        smallChecks.Fill(screen.All, lookup.Pixel(background));

        var bottomEdge = screen.All.Height - BorderTexels;
        var centreColumn = BorderTexels + (grid.Columns / 2f);
        var centreRow = bottomEdge - (grid.Rows / 2f);
        var shrunk = layer with
        {
            ToX = new Vector3(x: 1, y: 0, z: -centreColumn),
            ToY = new Vector3(x: 0, y: -1, z: centreRow),
            Values = layer.Values with { X = 1 },
            Bounds = new PixelRect(Left: BorderTexels, Top: bottomEdge - grid.Rows, grid.Columns, grid.Rows),
        };
        DrawLayer(scene, shrunk, smallChecks, isDirect: true);
    }

    private void EnlargeChecks(in LayerState layer, CheckGrid grid)
    {
        output.Activate();
        output.ClipTo(screen.All);
        smallChecks.BindAsTexture();

        var inputs = layer with
        {
            ToX = ToTextureAxis(layer.ToX, grid.CheckPx, grid.Columns, screen.All.Width),
            ToY = ToTextureAxis(layer.ToY, grid.CheckPx, grid.Rows, screen.All.Height),
        };
        shaders.Enlarge.Draw(inputs, backgroundLight: 0);
    }

    /// <summary>Draws one layer into a picture, which must be active.</summary>
    private void DrawLayer(PreparedScene scene, in LayerState layer, RenderTarget target, bool isDirect)
    {
        if (layer.Kind is PatternKind.Noise or PatternKind.Image)
            textures.Bind(scene, layer.Layer, layer.Content);

        target.ClipTo(layer.Bounds);
        var shader = shaders.ForLayer(layer.Kind, layer.IsEverywhere, isDirect);
        shader.Draw(layer, scene.Scene.Background);
    }

    /// <summary>
    /// Converts a map from display pixels to one of the layer's axes into a map to the same axis of the picture of
    /// small checks, along which OpenGL's coordinate runs from 0 to 1.
    /// </summary>
    private static Vector3 ToTextureAxis(Vector3 toLayerPx, float checkPx, int checkCount, int textureTexels)
    {
        var toChecksFromCentre = toLayerPx / checkPx;
        var centreTexel = BorderTexels + (checkCount / 2f);
        var toTexels = toChecksFromCentre + new Vector3(x: 0, y: 0, z: centreTexel);
        return toTexels / textureTexels;
    }

    private static bool IsAtMostOneGreyLayer(ReadOnlySpan<LayerState> layers)
    {
        if (layers.Length != 1)
            return layers.IsEmpty;

        var contrast = layers[0].Contrast;
        return contrast.X == contrast.Y && contrast.Y == contrast.Z;
    }

    private static int CountIdenticalAtStart(ReadOnlySpan<PreparedScene> patterns)
    {
        var count = 1;
        while (count < patterns.Length && patterns[count].Visible.SequenceEqual(patterns[0].Visible))
            count++;
        return count;
    }

    /// <summary>Names for the three <see cref="LayerState.Values"/> of a noise layer.</summary>
    private readonly record struct CheckGrid(float CheckPx, int Columns, int Rows)
    {
        public static CheckGrid Of(in LayerState layer) =>
            new(CheckPx: layer.Values.X, Columns: (int)layer.Values.Y, Rows: (int)layer.Values.Z);
    }
}
