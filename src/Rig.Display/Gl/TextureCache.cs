using Rig.Stimuli.Rendering;
using Silk.NET.OpenGL;

namespace Rig.Display.Gl;

/// <summary>Keeps the noise and images of the last few scenes on the graphics card.</summary>
/// <remarks>
/// Each image or noise sequence has one texture, which holds one movie frame or noise update at a time. It is sent
/// again only when a layer needs another. Loading a scene deletes the textures that no recent scene has used.
/// </remarks>
/// <param name="gl">The context that owns the textures.</param>
internal sealed class TextureCache(GL gl)
{
    // The scene that is showing, the one loaded ahead of it, and the one before, whose images may come again.
    private const int ScenesKept = 3;

    // So large that the list need not grow, and allocate, while frames are being drawn.
    private const int InitialCapacity = 4096;

    private readonly List<Entry> entries = new(InitialCapacity);
    private long loadedSceneCount;

    /// <summary>Sends the first values of each of a scene's layers to the card, and deletes old textures.</summary>
    public void Load(PreparedScene scene)
    {
        loadedSceneCount++;
        for (var layer = 0; layer < scene.LayerCount; layer++)
            Bind(scene, layer, content: 0);

        for (var i = entries.Count - 1; i >= 0; i--)
        {
            var scenesSinceUse = loadedSceneCount - entries[i].SceneCountAtLastUse;
            if (scenesSinceUse >= ScenesKept)
            {
                gl.DeleteTexture(entries[i].Texture);
                entries.RemoveAt(i);
            }
        }
    }

    /// <summary>Binds a layer's noise or image, if it has any, sending it only if the card lacks it.</summary>
    /// <param name="scene">The scene that the layer is in.</param>
    /// <param name="layer">The layer's index in the scene.</param>
    /// <param name="content">The index of the noise update or movie frame.</param>
    public void Bind(PreparedScene scene, int layer, int content)
    {
        var source = scene.TexelSource(layer);
        if (source is null)
            return;

        var texels = scene.Texels(layer, content, out var width, out var height);
        var index = IndexOf(source);
        if (index < 0)
        {
            var texture = FloatTexture.Create(gl, InternalFormat.R32f, width, height, PixelFormat.Red, texels);
            entries.Add(new Entry(source, texture, content, loadedSceneCount));
            return;
        }

        var entry = entries[index];
        gl.BindTexture(TextureTarget.Texture2D, entry.Texture);
        if (entry.Content != content)
            FloatTexture.Update(gl, width, height, texels);
        entries[index] = entry with { Content = content, SceneCountAtLastUse = loadedSceneCount };
    }

    private int IndexOf(object source)
    {
        for (var i = 0; i < entries.Count; i++)
        {
            if (ReferenceEquals(entries[i].Source, source))
                return i;
        }
        return -1;
    }

    /// <summary>A texture on the card.</summary>
    /// <param name="Source">The image or noise sequence that it belongs to.</param>
    /// <param name="Texture">OpenGL's handle for it.</param>
    /// <param name="Content">The noise update or movie frame that it now holds.</param>
    /// <param name="SceneCountAtLastUse">How many scenes had been loaded when it was last bound.</param>
    private readonly record struct Entry(object Source, uint Texture, int Content, long SceneCountAtLastUse);
}
