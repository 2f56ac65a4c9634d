using MessagePack;

namespace Rig.Stimuli.Scenes;

/// <summary>The distribution of the values of white noise, before the layer's contrast multiplies them.</summary>
public enum NoiseDistribution
{
    /// <summary>−1 or +1, with equal probability.</summary>
    Binary = 0,

    /// <summary>Normal, with a mean of 0 and an SD of 1.</summary>
    Gaussian = 1,
}

/// <summary>The source of the random numbers of white noise.</summary>
public enum NoiseGenerator
{
    /// <summary>Computes each update from the seed and the update's index, so any frame can be had at once.</summary>
    Counter = 0,

    /// <summary>The <c>ran1</c> sequence of published data sets. An update needs all the draws before it.</summary>
    Ran1 = 1,
}

/// <summary>
/// White noise on a grid of square cells, centred on the layer's position. <see cref="Noise.NoiseSequence"/> gives its
/// values.
/// </summary>
/// <param name="Columns">The number of cells along the layer's x axis.</param>
/// <param name="Rows">The number of cells along the layer's y axis.</param>
/// <param name="CellUm">The side of a cell in µm, as it is really shown: a whole number of pixels.</param>
/// <param name="CellsPerCheck">
/// The side of a check, in cells. Above 1, the checks shift by a random number of cells on each update.
/// </param>
/// <param name="Hold">The number of display frames for which each update lasts.</param>
/// <param name="Distribution">The distribution of each check's value.</param>
/// <param name="Generator">The source of the random numbers.</param>
/// <param name="Seed">The seed of the running updates, which do not repeat.</param>
/// <param name="RunningUpdates">The number of running updates before each frozen block, if there are any.</param>
/// <param name="FrozenUpdates">The number of updates in the block that repeats; 0 for none.</param>
/// <param name="FrozenSeed">The seed of the block that repeats.</param>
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
    /// <summary>Finds whether an update belongs to the running sequence or to the frozen block.</summary>
    /// <param name="update">The update, counted from 0 at the layer's first frame.</param>
    /// <returns>Whether it is frozen, and its index within the frozen block or among all running updates.</returns>
    public (bool Frozen, int Index) Locate(int update)
    {
        if (FrozenUpdates == 0)
            return (Frozen: false, update);

        var (trial, updateInTrial) = Math.DivRem(update, RunningUpdates + FrozenUpdates);
        if (updateInTrial < RunningUpdates)
            return (Frozen: false, (trial * RunningUpdates) + updateInTrial);
        return (Frozen: true, updateInTrial - RunningUpdates);
    }
}
