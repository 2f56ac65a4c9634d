using Rig.Core;
using Rig.Core.Generators;

namespace Rig.Simulation.Retina;

/// <summary>The noise that neighbouring ganglion cells share, as they share photoreceptors and bipolar cells.</summary>
/// <remarks>
/// Independent sources of low-pass noise lie on a square grid. Each cell mixes the four around it, by their nearness.
/// Neighbours of one polarity therefore fire together more often than by chance, and those of opposite polarity less.
/// </remarks>
internal sealed class SharedNoise
{
    private const double SpacingUm = 200;
    private const double SdContrast = 0.04;
    private const double KeptShare = 1 - (VirtualRetina.StepSeconds / 0.02);

    private readonly SeededRandom random;
    private readonly (int Source, double Weight)[][] mixtures;
    private readonly double[] sources;

    /// <summary>Lays sources under the cells whose fields are at the given places.</summary>
    public SharedNoise(IEnumerable<PointUm> places, SeededRandom random)
    {
        this.random = random;
        var sourceAt = new Dictionary<(int Column, int Row), int>();
        mixtures = [.. places.Select(place => MixtureAt(place, sourceAt))];
        sources = new double[sourceAt.Count];
    }

    /// <summary>Advances by one step of the retina.</summary>
    public void Step()
    {
        var addedSd = SdContrast * Math.Sqrt(1 - (KeptShare * KeptShare));
        foreach (ref var source in sources.AsSpan())
            source = (KeptShare * source) + (addedSd * random.Gaussian());
    }

    /// <summary>Returns a cell's noise in this step, as the contrast that would have the same effect.</summary>
    public double ContrastAt(int cell)
    {
        var contrast = 0.0;
        foreach (var (source, weight) in mixtures[cell])
            contrast += weight * sources[source];
        return contrast;
    }

    private static (int Source, double Weight)[] MixtureAt(PointUm place, Dictionary<(int, int), int> sourceAt)
    {
        var x = place.X / SpacingUm;
        var y = place.Y / SpacingUm;
        var left = (int)Math.Floor(x);
        var bottom = (int)Math.Floor(y);

        var mixture = new List<(int, double)>();
        for (var row = bottom; row <= bottom + 1; row++)
        {
            for (var column = left; column <= left + 1; column++)
            {
                sourceAt.TryAdd((column, row), sourceAt.Count);

                // The four shares sum to 1, so their roots give every cell the same variance.
                var share = (1 - Math.Abs(x - column)) * (1 - Math.Abs(y - row));
                mixture.Add((sourceAt[(column, row)], Math.Sqrt(share)));
            }
        }
        return [.. mixture];
    }
}
