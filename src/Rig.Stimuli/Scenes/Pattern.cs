using MessagePack;

namespace Rig.Stimuli.Scenes;

/// <summary>What a layer shows inside its aperture, in the layer's own axes.</summary>
[Union(0, typeof(UniformPattern))]
[Union(1, typeof(GratingPattern))]
[Union(2, typeof(TilePattern))]
[Union(3, typeof(NoisePattern))]
[Union(4, typeof(ImagePattern))]
[MessagePackObject(keyAsPropertyName: true)]
public abstract record Pattern;

/// <summary>1 everywhere.</summary>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record UniformPattern : Pattern;

/// <summary>sin(2π·x / period + phase), or its sign.</summary>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record GratingPattern(Track PeriodUm, Track PhaseDeg, bool Square) : Pattern;

/// <summary>A checkerboard of two contrasts. The tile up and right of the layer's position is an A.</summary>
/// <param name="TileUm">The size really used: a whole number of pixels.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record TilePattern(double TileUm, Track A, Track B) : Pattern;

public enum NoiseDistribution
{
    /// <summary>−1 or +1.</summary>
    Binary = 0,

    /// <summary>Mean 0, SD 1.</summary>
    Gaussian = 1,
}

public enum NoiseGenerator
{
    /// <summary>Counter-based: any frame can be had at once.</summary>
    Counter = 0,

    /// <summary>The sequence of published data sets; a frame needs all draws before it.</summary>
    Ran1 = 1,
}

/// <summary>A grid of random values, centred on the layer's position.</summary>
/// <param name="CellUm">Size of one cell of the grid, as really used: a whole number of pixels.</param>
/// <param name="CellsPerCheck">Above 1, checks are this many cells wide and jump to a random cell on each update.</param>
/// <param name="Hold">Display frames for which each update lasts.</param>
/// <param name="RunningUpdates">With frozen blocks, the fresh updates that come before each of them.</param>
/// <param name="FrozenUpdates">Length of the block that repeats; 0 for none.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record NoisePattern(
    int Columns,
    int Rows,
    double CellUm,
    int CellsPerCheck,
    int Hold,
    NoiseDistribution Distribution,
    NoiseGenerator Generator,
    long Seed,
    int RunningUpdates,
    int FrozenUpdates,
    long FrozenSeed
) : Pattern
{
    /// <summary>Whether an update is frozen, and its place in its own sequence.</summary>
    public (bool Frozen, int Index) Locate(int update)
    {
        if (FrozenUpdates == 0)
            return (false, update);
        var (trial, within) = Math.DivRem(update, RunningUpdates + FrozenUpdates);
        return within < RunningUpdates ? (false, (trial * RunningUpdates) + within) : (true, within - RunningUpdates);
    }
}

/// <summary>An image or a movie: pixel × gain + offset, limited to −1 … <paramref name="Ceiling"/>, and 0 beyond its edges.</summary>
/// <param name="Column">The point of the image that lies on the layer's position, in pixels from its left edge.</param>
/// <param name="Row">The same, from its top edge.</param>
/// <param name="MovieFrame">Which frame of a movie is shown.</param>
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
