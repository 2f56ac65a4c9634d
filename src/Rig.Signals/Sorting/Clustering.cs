using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>
/// Finds the cells among one electrode's patches. It halves them along the direction in which they differ most, size aside,
/// for as long as the halves are distinct. Then it deals the patches out again, leaves out those that fit nowhere (mostly
/// overlaps), and merges what is alike.
/// </summary>
internal sealed class Clustering(int capacity)
{
    private const int PowerIterations = 6;
    private const int LeastHalf = 4;

    private readonly float[] patches = new float[capacity * Patches.MostValues];
    private readonly float[] residuals = new float[capacity * Patches.MostValues];
    private readonly float[] energies = new float[capacity];
    private int length;
    private float noiseVariance;

    public List<Template> Find(PatchPool pool, int channel, int patchLength, float noiseUv, int leastSpikes)
    {
        var count = pool.Drain(patches);
        (length, noiseVariance) = (patchLength, noiseUv * noiseUv);
        for (var i = 0; i < count; i++)
            energies[i] = TensorPrimitives.SumOfSquares(Patch(i));
        var clusters = new List<Template>();
        Split([.. Enumerable.Range(0, count)], channel, clusters);
        for (var round = 0; round < 4; round++)
        {
            // Strict only at the end, since a mean that overlaps have spoilt explains nothing at first.
            var members = Deal(clusters, count, slack: round == 3 ? 0 : 0.3f / (1 + (3 * round)));
            for (var merged = true; merged; )
            {
                members.RemoveAll(group => group.Count < (round < 2 ? LeastHalf : leastSpikes));
                clusters = members.ConvertAll(group => new Template(channel, Mean([.. group]), group.Count));
                merged = MergeClosest(clusters, members);
            }
        }
        return clusters;
    }

    private void Split(int[] members, int channel, List<Template> clusters)
    {
        if (members.Length < LeastHalf)
            return;
        var mean = Mean(members);
        if (members.Length >= 2 * LeastHalf && Halve(members, mean) is var cut)
        {
            int[] lower = members[..cut],
                upper = members[cut..];
            if (Likeness.Distance(Mean(lower), lower.Length, Mean(upper), upper.Length, noiseVariance) > 0.7f)
            {
                Split(lower, channel, clusters);
                Split(upper, channel, clusters);
                return;
            }
        }
        clusters.Add(new Template(channel, mean, members.Length));
    }

    /// <summary>Sorts the members along the first principal component of their residuals, and returns the best place to cut.</summary>
    private int Halve(int[] members, float[] mean)
    {
        var (energy, norms) = (TensorPrimitives.SumOfSquares(mean), new float[members.Length]);
        for (var i = 0; i < members.Length; i++)
        {
            var scale = Math.Clamp(
                TensorPrimitives.Dot(Patch(members[i]), mean) / Math.Max(energy, 1e-9f),
                0.85f,
                1.15f
            );
            TensorPrimitives.MultiplyAdd(mean, -scale, Patch(members[i]), Residual(i));
            norms[i] = TensorPrimitives.Norm(Residual(i));
        }
        // Overlaps lie far out, and must not choose the direction.
        var typical = norms.Order().ElementAt(members.Length / 2);
        for (var i = 0; i < members.Length; i++)
            TensorPrimitives.Multiply(
                Residual(i),
                Math.Min(1, 1.2f * typical / Math.Max(norms[i], 1e-9f)),
                Residual(i)
            );

        Span<float> direction = stackalloc float[length];
        Residual(Array.IndexOf(norms, typical)).CopyTo(direction);
        var places = new float[members.Length];
        for (var iteration = 0; iteration <= PowerIterations; iteration++)
        {
            var norm = Math.Max(TensorPrimitives.Norm(direction), 1e-9f);
            for (var i = 0; i < members.Length; i++)
                places[i] = TensorPrimitives.Dot(Residual(i), direction) / norm;
            direction.Clear();
            for (var (i, middle) = (0, places.Average()); i < members.Length; i++)
                TensorPrimitives.MultiplyAdd(Residual(i), places[i] - middle, direction, direction);
        }
        Array.Sort(places, members);
        var (best, total, below) = ((Gain: -1f, Cut: 1), places.Sum(), 0f);
        for (var cut = 1; cut < places.Length; cut++)
        {
            var gap = ((total - (below += places[cut - 1])) / (places.Length - cut)) - (below / cut);
            if (gap * gap * cut * (places.Length - cut) is var gain && gain > best.Gain)
                best = (gain, cut);
        }
        return best.Cut;
    }

    private List<List<int>> Deal(List<Template> clusters, int count, float slack)
    {
        var members = clusters.ConvertAll(_ => new List<int>());
        for (var i = 0; i < count && clusters.Count > 0; i++)
        {
            var best = (Cost: float.MaxValue, Cluster: 0);
            foreach (var (index, cluster) in clusters.Index())
            {
                if (
                    Likeness.Fit(TensorPrimitives.Dot(Patch(i), cluster.Values), cluster.Energy, noiseVariance).Cost
                        is var cost
                    && cost < best.Cost
                )
                    best = (cost, index);
            }
            var energy = clusters[best.Cluster].Energy;
            if (Likeness.IsNoise(energies[i] + best.Cost - (slack * energy), length, energy, noiseVariance))
                members[best.Cluster].Add(i);
        }
        return members;
    }

    private bool MergeClosest(List<Template> clusters, List<List<int>> members)
    {
        var closest = (Distance: 1f, A: -1, B: -1);
        for (var a = 0; a < clusters.Count; a++)
        {
            for (var b = a + 1; b < clusters.Count; b++)
            {
                if (
                    Likeness.Distance(
                        clusters[a].Values,
                        members[a].Count,
                        clusters[b].Values,
                        members[b].Count,
                        noiseVariance
                    )
                        is var distance
                    && distance < closest.Distance
                )
                    closest = (distance, a, b);
            }
        }
        if (closest.A < 0)
            return false;
        members[closest.A].AddRange(members[closest.B]);
        members.RemoveAt(closest.B);
        return true;
    }

    private float[] Mean(int[] members)
    {
        var mean = new float[length];
        foreach (var member in members)
            TensorPrimitives.MultiplyAdd(Patch(member), 1f / members.Length, mean, mean);
        return mean;
    }

    private Span<float> Patch(int index) => patches.AsSpan(index * length, length);

    private Span<float> Residual(int index) => residuals.AsSpan(index * length, length);
}
