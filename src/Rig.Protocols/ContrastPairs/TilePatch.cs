using Rig.Core;

namespace Rig.Experiments.Protocols;

/// <summary>A small checkerboard of 2 × 2 tiles, as one flash shows it.</summary>
/// <param name="Place">Its centre, where the four tiles meet.</param>
/// <param name="Contrasts">The contrasts of its two diagonal pairs of tiles.</param>
internal sealed record TilePatch(PointUm Place, ContrastPair Contrasts)
{
    /// <summary>The number of tiles along each side.</summary>
    public const int TilesPerSide = 2;
}
