using System.Numerics;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Visuals;
using Silk.NET.OpenGL;

namespace Rig.Display.Gl;

/// <summary>
/// Draws frames with OpenGL 3.3. Layers are blended as Weber contrast in a float buffer, and gamma is the last step.
/// A frame of one grey layer, which most are, needs no blending and goes to drive levels in a single pass.
/// </summary>
public sealed unsafe class GlRenderer : IRenderer
{
    // Texture units may place a sample only to 1/256 of a texel.
    private const int LargestEnlargedCheckPx = 64;

    private readonly GlSurface surface;
    private readonly GL gl;
    private readonly Screen screen;
    private readonly DriveLookup lookup;
    private readonly TextureCache textures;
    private readonly string[] defines;
    private readonly ShaderProgram?[] programs = new ShaderProgram?[4 * Enum.GetValues<PatternKind>().Length];
    private readonly ShaderProgram resolve;
    private readonly ShaderProgram enlarge;
    private readonly uint checksTexture;
    private readonly uint checksTarget;
    private readonly uint contrastTexture;
    private readonly uint contrastTarget;
    private readonly uint driveTarget;

    internal GlRenderer(GlSurface surface, Screen screen, GammaTable gamma)
    {
        using var turn = surface.Turn.EnterScope();
        (this.surface, this.screen, gl, lookup) = (surface, screen, surface.Gl, new DriveLookup(gamma));
        surface.Claim();
        Name = $"OpenGL ({gl.GetStringS(StringName.Renderer)})";
        textures = new TextureCache(gl);
        defines =
        [
            $"WIDTH {screen.Canvas.Width}.0",
            $"HEIGHT {screen.All.Height}.0",
            $"LOOKUP_STEPS {DriveLookup.Steps}.0",
            lookup.IsShared ? "SHARED_CURVE" : "THREE_CURVES",
            $"DIAMOND {(screen.IsDiamond ? 1 : 0)}",
            $"TOP_ROW_SHIFT {screen.CanvasColumn(0, 0)}",
            $"TOP_LEVEL {screen.Packing?.TopLevel ?? 0}",
        ];
        (resolve, enlarge) = (
            new ShaderProgram(gl, "resolve.frag", defines),
            new ShaderProgram(gl, "enlarge.frag", defines)
        );

        gl.ActiveTexture(TextureUnit.Texture1);
        fixed (float* entries = lookup.Entries)
            TextureCache.Create(gl, InternalFormat.RG32f, DriveLookup.Steps + 1, 3, PixelFormat.RG, entries);
        gl.ActiveTexture(TextureUnit.Texture0);
        (contrastTarget, contrastTexture) = CreateTarget(InternalFormat.Rgba32f, screen.Canvas);
        (checksTarget, checksTexture) = CreateTarget(InternalFormat.Rgba8, screen.All);
        driveTarget = surface.IsWindow ? 0 : CreateTarget(InternalFormat.Rgba8, screen.All).Target;

        gl.BindVertexArray(gl.GenVertexArray());
        gl.Viewport(0, 0, (uint)screen.Canvas.Width, (uint)screen.Canvas.Height);
        gl.Disable(EnableCap.Dither);
        gl.Disable(EnableCap.FramebufferSrgb);
        gl.Enable(EnableCap.ScissorTest);
        gl.BlendFunc(BlendingFactor.One, BlendingFactor.OneMinusSrcAlpha);
        surface.Release();
    }

    public string Name { get; }

    /// <summary>A renderer that draws into memory. Any one thread may then use it.</summary>
    /// <exception cref="Core.DeviceException">This computer has no OpenGL 3.3.</exception>
    public static GlRenderer Offscreen(Screen screen, GammaTable gamma) => new(GlSurface.Offscreen(), screen, gamma);

    public void Load(PreparedScene scene)
    {
        using var turn = surface.Turn.EnterScope();
        surface.Claim();
        textures.Load(scene);
    }

    public void Draw(PreparedScene scene)
    {
        using var turn = surface.Turn.EnterScope();
        surface.Claim();
        var layers = scene.Visible;
        var isGrey =
            layers is []
            || (layers is [var only] && only.Contrast.X == only.Contrast.Y && only.Contrast.Y == only.Contrast.Z);
        if (screen.Packing is { } packing)
        {
            DrawPatterns(scene.Patterns, packing);
        }
        else if (isGrey && !screen.IsDiamond)
        {
            DrawGrey(scene, layers is [] ? default : layers[0]);
        }
        else
        {
            Blend(scene);
            Resolve(scene, 0);
        }
    }

    public void DrawMarker(float light)
    {
        using var turn = surface.Turn.EnterScope();
        if (screen.Marker is { } marker)
            Fill(marker, screen.Packing?.Steady(light) ?? lookup.Pixel(light));
    }

    public void ReadDrive(PixelRect pixels, Span<uint> drive)
    {
        using var turn = surface.Turn.EnterScope();
        gl.BindFramebuffer(FramebufferTarget.Framebuffer, driveTarget);
        Read(pixels, PixelFormat.Rgba, PixelType.UnsignedByte, drive);
    }

    public void ReadContrast(PreparedScene scene, Span<Vector3> contrast)
    {
        using var turn = surface.Turn.EnterScope();
        surface.Claim();
        Blend(scene);
        Read(screen.Canvas, PixelFormat.Rgb, PixelType.Float, contrast);
        gl.BindFramebuffer(FramebufferTarget.Framebuffer, driveTarget);
    }

    /// <summary>Compiles every shader and draws with it once, unseen, since drivers put off much of that work until first use.</summary>
    internal void WarmUp()
    {
        surface.Claim();
        var corner = new PixelRect(0, 0, 8, 8);
        foreach (var direct in (ReadOnlySpan<bool>)[false, true])
        {
            gl.BindFramebuffer(FramebufferTarget.Framebuffer, direct ? driveTarget : contrastTarget);
            var texture = TextureCache.Create(gl, InternalFormat.R32f, 3, 3, PixelFormat.Red, null);
            (direct ? (Action<EnableCap>)gl.Disable : gl.Enable)(EnableCap.Blend);
            Scissor(corner);
            foreach (
                var (kind, everywhere) in Enum.GetValues<PatternKind>()
                    .SelectMany(kind => new[] { (kind, false), (kind, true) })
            )
                Program(kind, everywhere, direct).Draw(new LayerState { Values = Vector3.One }, 0);
            gl.DeleteTexture(texture);
        }
        Visual[][] scenes =
        [
            [new Checks(4 * screen.UmPerPx, 1)],
            [new Field(0), new Field(0)],
        ];
        foreach (var visuals in scenes)
        {
            var scene = new Stimulus(TimeSpan.FromSeconds(1), visuals)
                .Compile(screen, default, 0.5, new Core.Generators.SeededRandom(0), "warm-up")
                .Scene;
            var prepared = new PreparedScene(scene, screen, _ =>
                throw new InvalidOperationException("These scenes have no images.")
            );
            prepared.Seek(0, default);
            Draw(prepared);
        }
        gl.Finish();
    }

    public void LeaveThread() => surface.Release();

    // Everything on the card goes with its context.
    public void Dispose() => surface.Dispose();

    /// <summary>Adds each pattern's bits to the frame. A run of like patterns is drawn once.</summary>
    private void DrawPatterns(ReadOnlySpan<PreparedScene> patterns, PatternPacking packing)
    {
        gl.BindFramebuffer(FramebufferTarget.Framebuffer, driveTarget);
        Fill(screen.All, 0);
        for (int first = 0, end = 0; first < patterns.Length; first = end)
        {
            while (
                end < patterns.Length && (end == first || patterns[end].Visible.SequenceEqual(patterns[first].Visible))
            )
                end++;
            Blend(patterns[first]);
            gl.Enable(EnableCap.Blend);
            Resolve(patterns[first], packing.Weight(first, end - first));
            gl.Disable(EnableCap.Blend);
        }
    }

    private void Resolve(PreparedScene scene, int patternWeight)
    {
        gl.BindFramebuffer(FramebufferTarget.Framebuffer, driveTarget);
        gl.BindTexture(TextureTarget.Texture2D, contrastTexture);
        Scissor(screen.All);
        resolve.Draw(new LayerState { Values = new(patternWeight, 0, 0) }, scene.Scene.Background);
    }

    private void DrawGrey(PreparedScene scene, in LayerState layer)
    {
        gl.BindFramebuffer(FramebufferTarget.Framebuffer, driveTarget);
        if (layer is { Kind: PatternKind.Uniform, IsEverywhere: true })
        {
            Fill(screen.All, lookup.Pixel(scene.Scene.Background * (1 + (layer.Contrast.Y * layer.Opacity))));
        }
        else if (
            layer is { Kind: PatternKind.Noise, IsEverywhere: true, Values.X: >= 2 and <= LargestEnlargedCheckPx }
            && layer.ToX.X * layer.ToX.Y == 0
            && layer.Values.Y + 2 <= screen.All.Width
            && layer.Values.Z + 2 <= screen.All.Height
        )
        {
            DrawChecks(scene, layer);
        }
        else
        {
            if (layer.Bounds != screen.All)
                Fill(screen.All, lookup.Pixel(scene.Scene.Background));
            DrawLayers(scene, direct: true);
        }
    }

    /// <summary>Takes each check through gamma once, with a rim of background, and enlarges that: several times faster in software.</summary>
    private void DrawChecks(PreparedScene scene, in LayerState layer)
    {
        var (checkPx, columns, rows) = (layer.Values.X, (int)layer.Values.Y, (int)layer.Values.Z);
        var (width, height) = (screen.All.Width, screen.All.Height);
        gl.BindFramebuffer(FramebufferTarget.Framebuffer, checksTarget);
        textures.Bind(scene, layer.Layer, layer.Content);
        var small = layer with
        {
            ToX = new(1, 0, -1 - (columns / 2f)),
            ToY = new(0, -1, height - 1 - (rows / 2f)),
            Values = new(1, columns, rows),
        };
        // Beyond the rim too, since a moved layer is sampled there.
        Fill(screen.All, lookup.Pixel(scene.Scene.Background));
        Scissor(new PixelRect(1, height - 1 - rows, columns, rows));
        Program(PatternKind.Noise, everywhere: true, direct: true).Draw(small, scene.Scene.Background);

        gl.BindFramebuffer(FramebufferTarget.Framebuffer, driveTarget);
        gl.BindTexture(TextureTarget.Texture2D, checksTexture);
        Scissor(screen.All);
        Vector3 ToTexture(Vector3 axis, int checks, int size) =>
            ((axis / checkPx) + new Vector3(0, 0, 1 + (checks / 2f))) / size;
        enlarge.Draw(
            layer with
            {
                ToX = ToTexture(layer.ToX, columns, width),
                ToY = ToTexture(layer.ToY, rows, height),
            },
            0
        );
    }

    private void Blend(PreparedScene scene)
    {
        gl.BindFramebuffer(FramebufferTarget.Framebuffer, contrastTarget);
        Fill(screen.Canvas, 0);
        gl.Enable(EnableCap.Blend);
        DrawLayers(scene, direct: false);
        gl.Disable(EnableCap.Blend);
    }

    private void DrawLayers(PreparedScene scene, bool direct)
    {
        foreach (ref readonly var layer in scene.Visible)
        {
            if (layer.Kind is PatternKind.Noise or PatternKind.Image)
                textures.Bind(scene, layer.Layer, layer.Content);
            Scissor(layer.Bounds);
            Program(layer.Kind, layer.IsEverywhere, direct).Draw(layer, scene.Scene.Background);
        }
    }

    private ShaderProgram Program(PatternKind kind, bool everywhere, bool direct) =>
        programs[(4 * (int)kind) + (everywhere ? 2 : 0) + (direct ? 1 : 0)] ??= new ShaderProgram(
            gl,
            "layer.frag",
            [
                .. defines,
                kind.ToString().ToUpperInvariant(),
                everywhere ? "EVERYWHERE" : "APERTURE",
                direct ? "DIRECT" : "BLENDED",
            ]
        );

    private void Fill(PixelRect pixels, uint colour)
    {
        Scissor(pixels);
        gl.ClearColor((byte)colour / 255f, (byte)(colour >> 8) / 255f, (byte)(colour >> 16) / 255f, 1);
        gl.Clear(ClearBufferMask.ColorBufferBit);
    }

    private void Scissor(PixelRect pixels) =>
        gl.Scissor(pixels.Left, Bottom(pixels), (uint)pixels.Width, (uint)pixels.Height);

    private int Bottom(PixelRect pixels) => screen.All.Height - pixels.Top - pixels.Height;

    private void Read<T>(PixelRect pixels, PixelFormat layout, PixelType type, Span<T> target)
        where T : unmanaged
    {
        fixed (T* start = target[..pixels.Area])
            gl.ReadPixels(pixels.Left, Bottom(pixels), (uint)pixels.Width, (uint)pixels.Height, layout, type, start);
        // OpenGL gives the bottom row first.
        Span<T> spare = stackalloc T[pixels.Width];
        for (var row = 0; row < pixels.Height / 2; row++)
        {
            Span<T> upper = target.Slice(row * pixels.Width, pixels.Width),
                lower = target.Slice(pixels.Area - ((row + 1) * pixels.Width), pixels.Width);
            upper.CopyTo(spare);
            lower.CopyTo(upper);
            spare.CopyTo(lower);
        }
    }

    private (uint Target, uint Texture) CreateTarget(InternalFormat format, PixelRect size)
    {
        var texture = TextureCache.Create(gl, format, size.Width, size.Height, PixelFormat.Rgba, null);
        var target = gl.GenFramebuffer();
        gl.BindFramebuffer(FramebufferTarget.Framebuffer, target);
        gl.FramebufferTexture2D(
            FramebufferTarget.Framebuffer,
            FramebufferAttachment.ColorAttachment0,
            TextureTarget.Texture2D,
            texture,
            0
        );
        return gl.CheckFramebufferStatus(FramebufferTarget.Framebuffer) == GLEnum.FramebufferComplete
            ? (target, texture)
            : throw new Core.DeviceException(
                $"The graphics driver cannot draw into {format} at {size.Width} × {size.Height}."
            );
    }
}
