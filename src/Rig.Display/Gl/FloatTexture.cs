using Silk.NET.OpenGL;

namespace Rig.Display.Gl;

/// <summary>Creates and updates two-dimensional textures from floats, on the active texture unit.</summary>
internal static unsafe class FloatTexture
{
    private const TextureTarget Target = TextureTarget.Texture2D;

    /// <summary>Creates a texture that is read with no interpolation and no wrapping, and leaves it bound.</summary>
    /// <param name="gl">The current context.</param>
    /// <param name="format">How the graphics card stores each texel.</param>
    /// <param name="width">The number of columns.</param>
    /// <param name="height">The number of rows.</param>
    /// <param name="channels">Which channels each texel has in <paramref name="values"/>.</param>
    /// <param name="values">The texels, row by row. If there are none, the texture's content is undefined.</param>
    /// <returns>OpenGL's handle for the texture.</returns>
    public static uint Create(
        GL gl,
        InternalFormat format,
        int width,
        int height,
        PixelFormat channels,
        ReadOnlySpan<float> values
    )
    {
        var texture = gl.GenTexture();
        gl.BindTexture(Target, texture);
        gl.TexParameter(Target, TextureParameterName.TextureMinFilter, (int)TextureMinFilter.Nearest);
        gl.TexParameter(Target, TextureParameterName.TextureMagFilter, (int)TextureMagFilter.Nearest);
        gl.TexParameter(Target, TextureParameterName.TextureWrapS, (int)TextureWrapMode.ClampToEdge);
        gl.TexParameter(Target, TextureParameterName.TextureWrapT, (int)TextureWrapMode.ClampToEdge);

        // An empty span gives a null pointer, for which OpenGL allocates the texture without filling it.
        fixed (float* start = values)
        {
            gl.TexImage2D(
                Target,
                level: 0,
                format,
                (uint)width,
                (uint)height,
                border: 0,
                channels,
                PixelType.Float,
                start
            );
        }
        return texture;
    }

    /// <summary>Replaces every texel of the bound texture, which has this size and one channel.</summary>
    public static void Update(GL gl, int width, int height, ReadOnlySpan<float> values)
    {
        fixed (float* start = values)
        {
            gl.TexSubImage2D(
                Target,
                level: 0,
                xoffset: 0,
                yoffset: 0,
                (uint)width,
                (uint)height,
                PixelFormat.Red,
                PixelType.Float,
                start
            );
        }
    }
}
