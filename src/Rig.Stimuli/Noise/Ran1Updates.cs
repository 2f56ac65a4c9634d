using Rig.Core.Generators;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Noise;

/// <summary>The <c>ran1</c> sequence of one seed, divided into noise updates of equal length.</summary>
/// <remarks>
/// The generator cannot jump. To reach a later update it makes and discards the draws between, and to reach an earlier
/// one it starts again from the seed.
/// </remarks>
internal sealed class Ran1Updates(long seed, NoiseDistribution distribution)
{
    private readonly Ran1 generator = new(seed);
    private int nextUpdate;

    /// <summary>Gives the draws of one update, in the order in which they are made.</summary>
    /// <param name="update">The update, counted from 0 within this seed's sequence.</param>
    /// <param name="draws">Receives the values. It must have the same length on every call.</param>
    public void Fill(int update, Span<float> draws)
    {
        if (update < nextUpdate)
        {
            generator.Restart(seed);
            nextUpdate = 0;
        }

        while (nextUpdate <= update)
        {
            if (distribution == NoiseDistribution.Binary)
                generator.FillSigns(draws);
            else
                generator.FillGaussians(draws);
            nextUpdate++;
        }
    }
}
