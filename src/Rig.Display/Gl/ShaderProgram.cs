using System.Numerics;
using Rig.Core;
using Rig.Stimuli.Rendering;
using Silk.NET.OpenGL;

namespace Rig.Display.Gl;

/// <summary>One compiled variant of a fragment shader, which draws every pixel of the clip rectangle.</summary>
/// <remarks>
/// All of Rig's shaders take their inputs under the same names, from a <see cref="LayerState"/>. OpenGL ignores a value
/// that a shader does not declare, so one class serves them all.
/// </remarks>
internal sealed class ShaderProgram
{
    /// <summary>The texture unit from which shaders read noise, images and the pictures of earlier passes.</summary>
    public const TextureUnit TexelsUnit = TextureUnit.Texture0;

    /// <summary>The texture unit from which shaders read the <see cref="DriveLookup"/>.</summary>
    public const TextureUnit LookupUnit = TextureUnit.Texture1;

    private const uint TriangleCorners = 3;

    private readonly GL gl;
    private readonly uint handle;
    private readonly int toXLocation;
    private readonly int toYLocation;
    private readonly int halfSizeLocation;
    private readonly int contrastLocation;
    private readonly int valuesLocation;
    private readonly int scalingLocation;
    private readonly int shapeLocation;
    private readonly int invertedLocation;
    private readonly int addsLocation;
    private readonly int opacityLocation;
    private readonly int backgroundLocation;

    /// <summary>Compiles and links a shader.</summary>
    /// <param name="gl">The current context.</param>
    /// <param name="fragmentFile">The name of an embedded shader, such as <c>layer.frag</c>.</param>
    /// <param name="defines">What follows each <c>#define</c> that is put before the source.</param>
    /// <exception cref="DeviceException">The graphics driver refuses the shader.</exception>
    public ShaderProgram(GL gl, string fragmentFile, IEnumerable<string> defines)
    {
        this.gl = gl;
        handle = gl.CreateProgram();

        var defineLines = defines.Select(define => $"#define {define}\n");
        var heading = "#version 330 core\n" + string.Concat(defineLines);
        CompileAndAttach(ShaderType.VertexShader, heading + ReadSource("cover.vert"));
        CompileAndAttach(ShaderType.FragmentShader, heading + ReadSource("gamma.glsl") + ReadSource(fragmentFile));
        gl.LinkProgram(handle);
        if (gl.GetProgram(handle, ProgramPropertyARB.LinkStatus) == 0)
            throw Refused(gl.GetProgramInfoLog(handle));

        toXLocation = LocationOf("toX");
        toYLocation = LocationOf("toY");
        halfSizeLocation = LocationOf("halfSize");
        contrastLocation = LocationOf("contrast");
        valuesLocation = LocationOf("values");
        scalingLocation = LocationOf("scaling");
        shapeLocation = LocationOf("shape");
        invertedLocation = LocationOf("inverted");
        addsLocation = LocationOf("adds");
        opacityLocation = LocationOf("opacity");
        backgroundLocation = LocationOf("background");

        gl.UseProgram(handle);
        gl.Uniform1(LocationOf("texels"), TexelsUnit - TextureUnit.Texture0);
        gl.Uniform1(LocationOf("lookup"), LookupUnit - TextureUnit.Texture0);
    }

    /// <summary>Draws into the active picture.</summary>
    /// <param name="layer">The shader's inputs.</param>
    /// <param name="backgroundLight">The background as a share of full light, for a shader that applies gamma.</param>
    public void Draw(in LayerState layer, float backgroundLight)
    {
        gl.UseProgram(handle);
        SetVector(toXLocation, layer.ToX);
        SetVector(toYLocation, layer.ToY);
        SetVector(halfSizeLocation, layer.HalfSize);
        SetVector(contrastLocation, layer.Contrast);
        SetVector(valuesLocation, layer.Values);
        SetVector(scalingLocation, layer.Scaling);
        gl.Uniform1(shapeLocation, (int)layer.Shape);
        gl.Uniform1(invertedLocation, layer.Inverted ? 1 : 0);
        gl.Uniform1(addsLocation, layer.Adds ? 1 : 0);
        gl.Uniform1(opacityLocation, layer.Opacity);
        gl.Uniform1(backgroundLocation, backgroundLight);
        gl.DrawArrays(PrimitiveType.Triangles, first: 0, TriangleCorners);
    }

    private int LocationOf(string uniformName) => gl.GetUniformLocation(handle, uniformName);

    private void SetVector(int location, Vector3 value) => gl.Uniform3(location, value.X, value.Y, value.Z);

    private void CompileAndAttach(ShaderType type, string source)
    {
        var shader = gl.CreateShader(type);
        gl.ShaderSource(shader, source);
        gl.CompileShader(shader);
        if (gl.GetShader(shader, ShaderParameterName.CompileStatus) == 0)
            throw Refused(gl.GetShaderInfoLog(shader));

        // OpenGL puts off the deletion for as long as the program has the shader.
        gl.AttachShader(handle, shader);
        gl.DeleteShader(shader);
    }

    private static DeviceException Refused(string driverLog) =>
        new($"The graphics driver refused Rig's shaders: {driverLog}");

    private static string ReadSource(string fileName)
    {
        var resource = typeof(ShaderProgram).Assembly.GetManifestResourceStream($"Rig.Display.Gl.{fileName}")!;
        using var reader = new StreamReader(resource);
        return reader.ReadToEnd();
    }
}
