using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>Finds units whose responses are so alike that they may be one cell (Shahidi et al. 2025).</summary>
public static class DuplicateUnits
{
    private const double Threshold = 0.3;

    /// <summary>
    /// For each unit, the index of the unit kept in its place, or its own. A group is a set in which every pair's counts
    /// correlate above 0.3, and its member with most spikes is kept.
    /// </summary>
    public static int[] Find(IReadOnlyList<double[]> counts, CancellationToken cancel = default)
    {
        var (shapes, groups, kept) = (
            counts.Select(Standardised).ToList(),
            new List<List<int>>(),
            new int[counts.Count]
        );
        foreach (var unit in Enumerable.Range(0, counts.Count).OrderByDescending(unit => counts[unit].Sum()))
        {
            cancel.ThrowIfCancellationRequested();
            var group = groups.Find(members =>
                members.TrueForAll(other => TensorPrimitives.Dot(shapes[unit], shapes[other]) > Threshold)
            );
            if (group is null)
                groups.Add(group = []);
            group.Add(unit);
            kept[unit] = group[0];
        }
        return kept;
    }

    private static float[] Standardised(double[] counts)
    {
        var mean = counts.Sum() / counts.Length;
        var norm = Math.Sqrt(counts.Sum(count => (count - mean) * (count - mean)));
        return Array.ConvertAll(counts, count => norm > 0 ? (float)((count - mean) / norm) : 0);
    }
}
