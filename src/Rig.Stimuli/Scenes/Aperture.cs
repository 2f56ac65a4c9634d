using MessagePack;

namespace Rig.Stimuli.Scenes;

/// <summary>The region in which a layer draws. It is centred on the layer's position, and turns with it.</summary>
/// <param name="Shape">The outer edge.</param>
/// <param name="WidthUm">The full size along the layer's x axis, in µm.</param>
/// <param name="HeightUm">The full size along the layer's y axis, in µm.</param>
/// <param name="HoleUm">The diameter of a circle that is left out of the middle, in µm; 0 for none.</param>
/// <param name="Inverted">Whether the layer draws outside the region instead of inside it.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Aperture(ApertureShape Shape, Track WidthUm, Track HeightUm, Track HoleUm, bool Inverted);
