using MessagePack;

namespace Rig.Stimuli.Scenes;

/// <summary>
/// A pattern seen through an aperture, which is how a scene stores a visual. Its Weber contrast on each channel is the
/// pattern's value × the contrast × the channel's weight.
/// </summary>
/// <param name="Pattern">What the layer shows.</param>
/// <param name="Aperture">Where it shows it.</param>
/// <param name="StartFrame">The first frame that shows the layer. Its tracks and its noise count from here.</param>
/// <param name="EndFrame">The first frame that no longer shows the layer.</param>
/// <param name="XUm">The layer's position to the right of the retina's origin, in µm.</param>
/// <param name="YUm">The layer's position above the retina's origin, in µm.</param>
/// <param name="AngleDeg">Turns the pattern and the aperture anticlockwise about the position, in degrees.</param>
/// <param name="Contrast">The Weber contrast where the pattern's value is 1.</param>
/// <param name="Opacity">From 0, which is invisible, to 1, which hides what lies below.</param>
/// <param name="Colour">The weights of the red, green and blue channels, in that order.</param>
/// <param name="Adds">Whether the layer adds its contrast to what lies below instead of covering it.</param>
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
