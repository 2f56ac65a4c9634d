using System.Numerics;
using Rig.Core;
using Rig.Stimuli.Rendering;
using Silk.NET.OpenGL;

namespace Rig.Display.Gl;

/// <summary>One compiled variant of a fragment shader, drawn over the scissor rectangle.</summary>
internal sealed class ShaderProgram
{
    private readonly GL gl;
    private readonly uint handle;
    private readonly int toX,
        toY,
        halfSize,
        contrast,
        values,
        scaling,
        shape,
        inverted,
        adds,
        opacity,
        background;

    public ShaderProgram(GL gl, string fragmentFile, IEnumerable<string> defines)
    {
        this.gl = gl;
        handle = gl.CreateProgram();
        var heading = $"#version 330 core\n{string.Concat(defines.Select(define => $"#define {define}\n"))}";
        Attach(ShaderType.VertexShader, heading + Source("cover.vert"));
        Attach(ShaderType.FragmentShader, heading + Source("gamma.glsl") + Source(fragmentFile));
        gl.LinkProgram(handle);
        if (gl.GetProgram(handle, ProgramPropertyARB.LinkStatus) == 0)
            throw new DeviceException($"The graphics driver refused Rig's shaders: {gl.GetProgramInfoLog(handle)}");
        int Find(string name) => gl.GetUniformLocation(handle, name);
        (toX, toY, halfSize, contrast) = (Find("toX"), Find("toY"), Find("halfSize"), Find("contrast"));
        (values, scaling, shape, inverted) = (Find("values"), Find("scaling"), Find("shape"), Find("inverted"));
        (adds, opacity, background) = (Find("adds"), Find("opacity"), Find("background"));
        gl.UseProgram(handle);
        gl.Uniform1(Find("texels"), 0);
        gl.Uniform1(Find("lookup"), 1);
    }

    public void Draw(in LayerState layer, float backgroundLight)
    {
        gl.UseProgram(handle);
        Set(toX, layer.ToX);
        Set(toY, layer.ToY);
        Set(halfSize, layer.HalfSize);
        Set(contrast, layer.Contrast);
        Set(values, layer.Values);
        Set(scaling, layer.Scaling);
        gl.Uniform1(shape, (int)layer.Shape);
        gl.Uniform1(inverted, layer.Inverted ? 1 : 0);
        gl.Uniform1(adds, layer.Adds ? 1 : 0);
        gl.Uniform1(opacity, layer.Opacity);
        gl.Uniform1(background, backgroundLight);
        gl.DrawArrays(PrimitiveType.Triangles, 0, 3);
    }

    private void Set(int location, Vector3 value) => gl.Uniform3(location, value.X, value.Y, value.Z);

    private void Attach(ShaderType type, string source)
    {
        var shader = gl.CreateShader(type);
        gl.ShaderSource(shader, source);
        gl.CompileShader(shader);
        if (gl.GetShader(shader, ShaderParameterName.CompileStatus) == 0)
            throw new DeviceException($"The graphics driver refused Rig's shaders: {gl.GetShaderInfoLog(shader)}");
        gl.AttachShader(handle, shader);
        gl.DeleteShader(shader);
    }

    private static string Source(string file)
    {
        using var reader = new StreamReader(
            typeof(ShaderProgram).Assembly.GetManifestResourceStream($"Rig.Display.Gl.{file}")!
        );
        return reader.ReadToEnd();
    }
}
