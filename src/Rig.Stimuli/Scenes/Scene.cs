using MessagePack;

namespace Rig.Stimuli.Scenes;

/// <summary>
/// Everything that one epoch shows, as plain data that a recording stores. Any frame follows from the scene, the
/// frame's index, the live values and the display's calibration.
/// </summary>
/// <param name="Frames">The length of the epoch, in display frames.</param>
/// <param name="Background">
/// The light where no layer draws, as a share of full light. Contrasts are relative to it.
/// </param>
/// <param name="Layers">What is drawn, with later layers over earlier ones.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Scene(int Frames, float Background, IReadOnlyList<Layer> Layers)
{
    /// <summary>A scene that shows only the background.</summary>
    /// <param name="background">The light, as a share of full light.</param>
    /// <param name="frames">The length, in display frames.</param>
    public static Scene Blank(double background, int frames = 1) => new(frames, (float)background, Layers: []);

    /// <summary>The content hashes of the images that the scene shows, each of them once.</summary>
    public IEnumerable<string> ImageHashes()
    {
        var imagePatterns = Layers.Select(layer => layer.Pattern).OfType<ImagePattern>();
        return imagePatterns.Select(image => image.Hash).Distinct();
    }
}
