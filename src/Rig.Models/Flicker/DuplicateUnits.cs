using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>Finds units whose responses are so alike that they may be one cell (Shahidi et al. 2025).</summary>
/// <remarks>
/// Units are taken in turn, from the one with most spikes down. Each joins the first group in which its counts
/// correlate above 0.3 with those of every member, or else starts a group. The first member of a group is kept.
/// </remarks>
public static class DuplicateUnits
{
    private const double CorrelationThreshold = 0.3;

    /// <summary>Sorts units into groups of likely duplicates.</summary>
    /// <param name="counts">For each unit, its spike count in each bin. All units have the same bins.</param>
    /// <param name="cancel">Stops the comparison.</param>
    /// <returns>For each unit, the index of the unit kept in its place, or its own index if it is kept.</returns>
    public static int[] Find(IReadOnlyList<double[]> counts, CancellationToken cancel = default)
    {
        var standardised = counts.Select(Standardised).ToList();
        bool AreAlike(int unit, int other) =>
            TensorPrimitives.Dot(standardised[unit], standardised[other]) > CorrelationThreshold;

        var groups = new List<List<int>>();
        var keptUnits = new int[counts.Count];
        var mostSpikesFirst = Enumerable.Range(0, counts.Count).OrderByDescending(unit => counts[unit].Sum());
        foreach (var unit in mostSpikesFirst)
        {
            cancel.ThrowIfCancellationRequested();
            var group = groups.Find(members => members.TrueForAll(member => AreAlike(unit, member)));
            if (group is null)
            {
                group = [];
                groups.Add(group);
            }

            group.Add(unit);
            keptUnits[unit] = group[0];
        }
        return keptUnits;
    }

    /// <summary>Scales counts to mean 0 and norm 1, so that the dot product of two is their correlation.</summary>
    private static float[] Standardised(double[] counts)
    {
        var mean = counts.Sum() / counts.Length;
        var norm = Math.Sqrt(counts.Sum(count => (count - mean) * (count - mean)));
        return Array.ConvertAll(counts, count => norm > 0 ? (float)((count - mean) / norm) : 0);
    }
}
