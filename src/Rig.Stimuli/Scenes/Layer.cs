using MessagePack;

namespace Rig.Stimuli.Scenes;

/// <summary>A pattern seen through an aperture. Its Weber contrast is pattern × contrast × colour.</summary>
/// <param name="StartFrame">The first frame that shows it. Its tracks and its noise count from here.</param>
/// <param name="EndFrame">The first frame that no longer shows it.</param>
/// <param name="AngleDeg">Turns pattern and aperture anticlockwise about the layer's position.</param>
/// <param name="Colour">Weights of the red, green and blue channels.</param>
/// <param name="Adds">Adds its contrast to what lies below instead of covering it.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Layer(
    Pattern Pattern,
    Aperture Aperture,
    int StartFrame,
    int EndFrame,
    Track XUm,
    Track YUm,
    Track AngleDeg,
    Track Contrast,
    Track Opacity,
    IReadOnlyList<Track> Colour,
    bool Adds
);
