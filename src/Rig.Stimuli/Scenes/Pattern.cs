using MessagePack;

namespace Rig.Stimuli.Scenes;

/// <summary>
/// What a layer shows inside its aperture: a value at each point, which the layer's contrast multiplies. Points are in
/// the layer's own axes, which start at its position and turn with it.
/// </summary>
[Union(0, typeof(UniformPattern))]
[Union(1, typeof(GratingPattern))]
[Union(2, typeof(TilePattern))]
[Union(3, typeof(NoisePattern))]
[Union(4, typeof(ImagePattern))]
[MessagePackObject(keyAsPropertyName: true)]
public abstract record Pattern;

/// <summary>The value 1 everywhere, as in a spot or a bar.</summary>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record UniformPattern : Pattern;

/// <summary>A grating whose value is sin(2π · x / period + phase), or the sign of that.</summary>
/// <param name="PeriodUm">The width of a bright and a dark bar together, in µm.</param>
/// <param name="PhaseDeg">The phase at the layer's position, in degrees.</param>
/// <param name="Square">Whether the sign is taken, which gives bars with sharp edges.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record GratingPattern(Track PeriodUm, Track PhaseDeg, bool Square) : Pattern;

/// <summary>A regular checkerboard of two values, with a corner on the layer's position.</summary>
/// <param name="TileUm">The side of a tile in µm, as it is really shown: a whole number of pixels.</param>
/// <param name="A">The value of the tile above and to the right of the position, and of every second tile.</param>
/// <param name="B">The value of the other tiles.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record TilePattern(double TileUm, Track A, Track B) : Pattern;

/// <summary>
/// An image or a movie. Its value is pixel × gain + offset, limited to the range from −1 to the ceiling, and it is 0
/// beyond the image's edges.
/// </summary>
/// <param name="Hash">The image's <see cref="Images.LinearImage.Hash"/>. Its pixels are stored apart.</param>
/// <param name="UmPerPixel">The size of one of the image's pixels on the retina, in µm.</param>
/// <param name="Column">The point of the image on the layer's position, in image pixels from the left edge.</param>
/// <param name="Row">The same point, in image pixels from the top edge.</param>
/// <param name="MovieFrame">Which frame of a movie is shown, counted from 0 and limited to the movie's length.</param>
/// <param name="Gain">Multiplies each pixel.</param>
/// <param name="Offset">Is added to each pixel after the gain.</param>
/// <param name="Ceiling">The highest value, to which brighter pixels are clipped.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record ImagePattern(
    string Hash,
    double UmPerPixel,
    Track Column,
    Track Row,
    Track MovieFrame,
    float Gain,
    float Offset,
    float Ceiling
) : Pattern;
