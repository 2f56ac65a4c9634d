using Rig.Stimuli.Rendering;
using Silk.NET.OpenGL;

namespace Rig.Display.Gl;

/// <summary>Keeps the noise and images of the last few scenes on the graphics card.</summary>
internal sealed unsafe class TextureCache(GL gl)
{
    private const int ScenesKept = 3;
    private readonly List<Entry> entries = new(4096);
    private long scenesLoaded;

    public static uint Create(GL gl, InternalFormat format, int width, int height, PixelFormat layout, void* floats)
    {
        var texture = gl.GenTexture();
        gl.BindTexture(TextureTarget.Texture2D, texture);
        gl.TexParameter(TextureTarget.Texture2D, TextureParameterName.TextureMinFilter, (int)TextureMinFilter.Nearest);
        gl.TexParameter(TextureTarget.Texture2D, TextureParameterName.TextureMagFilter, (int)TextureMagFilter.Nearest);
        gl.TexParameter(TextureTarget.Texture2D, TextureParameterName.TextureWrapS, (int)TextureWrapMode.ClampToEdge);
        gl.TexParameter(TextureTarget.Texture2D, TextureParameterName.TextureWrapT, (int)TextureWrapMode.ClampToEdge);
        gl.TexImage2D(
            TextureTarget.Texture2D,
            0,
            format,
            (uint)width,
            (uint)height,
            0,
            layout,
            PixelType.Float,
            floats
        );
        return texture;
    }

    public void Load(PreparedScene scene)
    {
        scenesLoaded++;
        for (var layer = 0; layer < scene.LayerCount; layer++)
            Bind(scene, layer, 0);
        for (var i = entries.Count - 1; i >= 0; i--)
        {
            if (entries[i].LastUsed > scenesLoaded - ScenesKept)
                continue;
            gl.DeleteTexture(entries[i].Texture);
            entries.RemoveAt(i);
        }
    }

    /// <summary>Binds a layer's values, if it has any, sending them only if they are not there already.</summary>
    public void Bind(PreparedScene scene, int layer, int content)
    {
        if (scene.TexelSource(layer) is not { } source)
            return;
        var index = 0;
        while (index < entries.Count && entries[index].Source != source)
            index++;
        fixed (float* texels = scene.Texels(layer, content, out var width, out var height))
        {
            if (index == entries.Count)
                entries.Add(
                    new Entry(
                        source,
                        Create(gl, InternalFormat.R32f, width, height, PixelFormat.Red, texels),
                        content,
                        0
                    )
                );
            gl.BindTexture(TextureTarget.Texture2D, entries[index].Texture);
            if (entries[index].Content != content)
                gl.TexSubImage2D(
                    TextureTarget.Texture2D,
                    0,
                    0,
                    0,
                    (uint)width,
                    (uint)height,
                    PixelFormat.Red,
                    PixelType.Float,
                    texels
                );
        }
        entries[index] = entries[index] with { Content = content, LastUsed = scenesLoaded };
    }

    private readonly record struct Entry(object Source, uint Texture, int Content, long LastUsed);
}
