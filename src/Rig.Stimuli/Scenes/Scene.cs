using MessagePack;

namespace Rig.Stimuli.Scenes;

/// <summary>Everything one epoch shows. Any frame follows from the scene, the frame's index and the calibration.</summary>
/// <param name="Frames">Length in display frames.</param>
/// <param name="Background">Light where no layer draws, as a share of full light. Contrasts are relative to it.</param>
/// <param name="Layers">Drawn in order, each over those before it.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Scene(int Frames, float Background, IReadOnlyList<Layer> Layers)
{
    public static Scene Blank(double background, int frames = 1) => new(frames, (float)background, []);

    /// <summary>Content hashes of the images that it needs.</summary>
    public IEnumerable<string> ImageHashes() =>
        Layers.Select(layer => layer.Pattern).OfType<ImagePattern>().Select(image => image.Hash).Distinct();
}
