using Rig.Stimuli.Rendering;
using Silk.NET.OpenGL;

namespace Rig.Display.Gl;

/// <summary>The shaders for one display, with its size and kind compiled into them.</summary>
/// <remarks>
/// A branch that is tested at every pixel is slow in a software driver. <c>layer.frag</c> is therefore compiled
/// separately for each case, when that case is first needed.
/// </remarks>
internal sealed class ShaderLibrary
{
    private readonly GL gl;
    private readonly string[] displayDefines;

    // Indexed by the kind of pattern, then by whether it is everywhere, then by whether it is drawn directly.
    private readonly ShaderProgram?[,,] layerShaders = new ShaderProgram?[Enum.GetValues<PatternKind>().Length, 2, 2];

    /// <summary>Compiles the shaders that have only one variant.</summary>
    public ShaderLibrary(GL gl, Screen screen, DriveLookup lookup)
    {
        this.gl = gl;
        displayDefines =
        [
            $"WIDTH {screen.Canvas.Width}.0",
            $"HEIGHT {screen.All.Height}.0",
            $"LOOKUP_STEPS {DriveLookup.Steps}.0",
            lookup.IsShared ? "SHARED_CURVE" : "THREE_CURVES",
            $"DIAMOND {(screen.IsDiamond ? 1 : 0)}",
            $"TOP_ROW_SHIFT {screen.CanvasColumn(column: 0, row: 0)}",
            $"TOP_LEVEL {screen.Packing?.TopLevel ?? 0}",
        ];
        Resolve = new ShaderProgram(gl, "resolve.frag", displayDefines);
        Enlarge = new ShaderProgram(gl, "enlarge.frag", displayDefines);
    }

    /// <summary>Turns blended contrast into drive levels.</summary>
    public ShaderProgram Resolve { get; }

    /// <summary>Enlarges a picture that has one texel for each check.</summary>
    public ShaderProgram Enlarge { get; }

    /// <summary>The shader that draws one kind of layer.</summary>
    /// <param name="kind">The layer's pattern.</param>
    /// <param name="isEverywhere">True if the layer has no aperture.</param>
    /// <param name="isDirect">True to give grey drive levels, and false to give contrast for blending.</param>
    public ShaderProgram ForLayer(PatternKind kind, bool isEverywhere, bool isDirect)
    {
        ref var shader = ref layerShaders[(int)kind, isEverywhere ? 1 : 0, isDirect ? 1 : 0];
        if (shader is null)
        {
            string[] defines =
            [
                .. displayDefines,
                kind.ToString().ToUpperInvariant(),
                isEverywhere ? "EVERYWHERE" : "APERTURE",
                isDirect ? "DIRECT" : "BLENDED",
            ];
            shader = new ShaderProgram(gl, "layer.frag", defines);
        }
        return shader;
    }
}
