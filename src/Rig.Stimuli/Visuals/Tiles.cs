using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>
/// A regular checkerboard of two contrasts, A and B. It fills the display unless it is given an aperture. For a random
/// checkerboard, see <see cref="Checks"/>.
/// </summary>
/// <remarks>Four tiles meet at its position, and the one above and to the right has contrast A.</remarks>
/// <example>
/// Two by two tiles:
/// <code>
/// var tiles = new Tiles(tileUm: 105, a: 0.6, b: -0.3).WithinRectangle(widthUm: 210, heightUm: 210);
/// </code>
/// </example>
public sealed record Tiles : Visual
{
    private readonly double tileUm;
    private readonly Signal contrastA;
    private readonly Signal contrastB;

    /// <summary>Makes a checkerboard of square tiles.</summary>
    /// <param name="tileUm">The side of one tile in µm. It is rounded to whole pixels.</param>
    /// <param name="a">The Weber contrast of the A tiles.</param>
    /// <param name="b">The Weber contrast of the B tiles.</param>
    public Tiles(double tileUm, Signal a, Signal b)
    {
        this.tileUm = tileUm;
        contrastA = a;
        contrastB = b;
    }

    private protected override Pattern ToPattern(SceneBuilder builder, int frames)
    {
        var shownTileUm = builder.WholePixelsUm(tileUm, "A tile");
        return new TilePattern(shownTileUm, contrastA.Sample(builder, frames), contrastB.Sample(builder, frames));
    }
}
