namespace Rig.Stimuli.Rendering;

/// <summary>Which pattern a <see cref="LayerState"/> draws, and so what its values mean.</summary>
public enum PatternKind
{
    /// <summary>The same value everywhere. Each frame of full-field noise is drawn as this too.</summary>
    Uniform,

    /// <summary>
    /// A grating. The values are the period in pixels, the phase in cycles, and 1 for square bars or 0 for a sine.
    /// </summary>
    Grating,

    /// <summary>A regular checkerboard. The values are a tile's side in pixels, and the contrasts A and B.</summary>
    Tiles,

    /// <summary>A grid of noise. The values are a cell's side in pixels, and the numbers of columns and rows.</summary>
    Noise,

    /// <summary>
    /// An image. The values are the number of image pixels across one canvas pixel, and the column and row of the image
    /// that lie on the layer's position.
    /// </summary>
    Image,
}
