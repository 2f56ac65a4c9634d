using System.Diagnostics;
using Rig.Core;
using Rig.Stimuli.Images;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Rendering;

/// <summary>A scene with its images and buffers at hand, so that going to a frame allocates nothing.</summary>
/// <remarks>
/// <para>
/// It has a current frame. <see cref="Seek"/> evaluates the layers of a frame, and a renderer then draws from
/// <see cref="Visible"/> and <see cref="Texels"/>. An instance is for one thread at a time.
/// </para>
/// <para>
/// In pattern mode a refresh shows several frames, so the scene keeps a further prepared scene for each of them. These
/// share its noise generators, and each keeps a copy of its own update, so that the generators only run forwards.
/// </para>
/// </remarks>
public sealed class PreparedScene
{
    private const int NoFrameYet = -1;

    private readonly PreparedLayer[] layers;
    private readonly LayerState[] visibleStates;
    private readonly PreparedScene[] thisAlone;
    private readonly PreparedScene[] refreshPatterns = [];

    // A copy of the cells of each noise layer, if this instance is one of the patterns of a refresh.
    private readonly float[]?[]? noiseCopies;
    private bool isAtRefresh;
    private int visibleCount = NoFrameYet;

    /// <summary>Prepares a scene. It has no current frame until <see cref="Seek"/> is called.</summary>
    /// <param name="scene">What is to be shown.</param>
    /// <param name="screen">The display that will show it.</param>
    /// <param name="findImage">Gives the image that has a content hash.</param>
    public PreparedScene(Scene scene, Screen screen, Func<string, LinearImage> findImage)
    {
        Scene = scene;
        layers = [.. scene.Layers.Select((layer, index) => new PreparedLayer(layer, index, screen, findImage))];
        visibleStates = new LayerState[layers.Length];
        thisAlone = [this];
        if (screen.Packing is { } packing)
            refreshPatterns = [.. Enumerable.Range(0, packing.Patterns).Select(_ => new PreparedScene(this))];
    }

    /// <summary>Prepares one pattern of a refresh.</summary>
    private PreparedScene(PreparedScene parent)
    {
        Scene = parent.Scene;
        layers = parent.layers;
        visibleStates = new LayerState[layers.Length];
        thisAlone = [this];
        noiseCopies = new float[layers.Length][];
        for (var i = 0; i < layers.Length; i++)
        {
            if (layers[i].Layer.Pattern is NoisePattern noise)
                noiseCopies[i] = new float[noise.Columns * noise.Rows];
        }
    }

    /// <summary>The scene that was prepared.</summary>
    public Scene Scene { get; }

    /// <summary>The number of layers in the scene, whether or not the current frame shows them.</summary>
    public int LayerCount => layers.Length;

    /// <summary>The layers that the current frame shows, lowest first.</summary>
    public ReadOnlySpan<LayerState> Visible => visibleStates.AsSpan(0, Math.Max(0, visibleCount));

    /// <summary>
    /// The frames to pack into one refresh in pattern mode, in order. After <see cref="Seek"/>, it is that frame alone.
    /// </summary>
    public ReadOnlySpan<PreparedScene> Patterns => isAtRefresh ? refreshPatterns : thisAlone;

    /// <summary>
    /// Where a layer of checks is really centred on its first frame, once it has been moved onto whole pixels. An
    /// analysis needs this to place a receptive field.
    /// </summary>
    /// <param name="layer">A layer of noise or tiles that is not rotated.</param>
    /// <param name="screen">The display that showed it.</param>
    public static PointUm DrawnPosition(Layer layer, Screen screen)
    {
        if (layer.Pattern is ImagePattern)
            throw new ArgumentException("Not checks.", nameof(layer));

        var prepared = new PreparedLayer(layer, index: 0, screen, findImage: _ => throw new UnreachableException());
        var state = prepared.StateAt(frame: 0, live: default);

        // The constant terms say where the canvas's top left corner lies relative to the layer.
        var cornerFromLayer = new PointUm(state.ToX.Z * screen.UmPerPx, state.ToY.Z * screen.UmPerPx);
        return screen.ToRetina(column: 0, row: 0) - cornerFromLayer;
    }

    /// <summary>Makes a frame the current one.</summary>
    /// <param name="frame">The frame, counted from 0 at the scene's start.</param>
    /// <param name="live">The live values on that frame; <c>default</c> if none has been set.</param>
    /// <returns>False if it looks exactly like the frame that was current before.</returns>
    public bool Seek(int frame, in LiveValues live)
    {
        var hasChanged = isAtRefresh;
        isAtRefresh = false;

        var count = 0;
        foreach (var prepared in layers)
        {
            var layer = prepared.Layer;
            if (frame < layer.StartFrame || frame >= layer.EndFrame)
                continue;

            var state = prepared.StateAt(frame - layer.StartFrame, live);
            if (state.Kind == PatternKind.Noise)
                GenerateNoise(state.Layer, update: state.Content);

            hasChanged |= state != visibleStates[count];
            visibleStates[count] = state;
            count++;
        }

        hasChanged |= count != visibleCount;
        visibleCount = count;
        return hasChanged;
    }

    /// <summary>
    /// The object from which a layer's <see cref="Texels"/> come, for use as the key of a texture cache. Layers that
    /// show the same image have the same source.
    /// </summary>
    /// <param name="layer">The layer's index in the scene.</param>
    /// <returns>Null for a layer that shows neither an image nor noise.</returns>
    public object? TexelSource(int layer) => layers[layer].Image ?? (object?)layers[layer].Noise;

    /// <summary>A layer's texture: image pixels, top row first, or noise cells, bottom row first.</summary>
    /// <param name="layer">The index in the scene of a layer that shows an image or noise.</param>
    /// <param name="content">The movie frame or noise update, from <see cref="LayerState.Content"/>.</param>
    /// <param name="width">The number of values in a row.</param>
    /// <param name="height">The number of rows.</param>
    public ReadOnlySpan<float> Texels(int layer, int content, out int width, out int height)
    {
        var prepared = layers[layer];
        if (prepared.Image is { } image)
        {
            width = image.Width;
            height = image.Height;
            return image.Frame(content);
        }

        var pattern = (NoisePattern)prepared.Layer.Pattern;
        width = pattern.Columns;
        height = pattern.Rows;
        return noiseCopies is null ? prepared.Noise!.At(content) : noiseCopies[layer];
    }

    /// <summary>
    /// Goes to the refresh that starts with this frame. Returns false if it looks exactly like the refresh before.
    /// </summary>
    internal bool SeekRefresh(int frame, in LiveValues live)
    {
        if (refreshPatterns.Length == 0)
            return Seek(frame, live);

        var hasChanged = !isAtRefresh;
        for (var i = 0; i < refreshPatterns.Length; i++)
        {
            var patternHasChanged = refreshPatterns[i].Seek(frame + i, live);
            hasChanged |= patternHasChanged;
        }

        isAtRefresh = true;
        return hasChanged;
    }

    private void GenerateNoise(int layer, int update)
    {
        var cells = layers[layer].Noise!.At(update);
        if (noiseCopies is not null)
            cells.CopyTo(noiseCopies[layer]);
    }
}
