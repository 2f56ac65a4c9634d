using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Rig.Signals.Sorting;

/// <summary>Finds the cells among a pool of spikes.</summary>
/// <remarks>
/// The spikes are cut in two by the <see cref="ClusterSplitter"/>, and each part again, for as long as the parts are
/// distinct. A few rounds then refine these clusters. In each round every spike goes to the cluster that fits it best,
/// or to none if all fit badly, as with overlapping spikes. Clusters that are too small are dropped, and those that are
/// alike are merged.
/// </remarks>
internal sealed class Clustering
{
    /// <summary>Until the later rounds, a cluster needs only this many spikes.</summary>
    private const int MinEarlyClusterSize = 4;

    /// <summary>
    /// A cut is kept if its parts are further apart than this. It is less than the distance between cells, because a
    /// needless cut is merged again later but a missed one is not made up.
    /// </summary>
    private const float SplitDistance = 0.7f;

    /// <summary>A member may differ from its centre by the noise's energy and this many of that energy's SDs.</summary>
    private const float MemberSd = 3;

    /// <summary>
    /// In each round a member may also leave this share of its centre's energy unexplained. Only the last is strict,
    /// since a mean that overlapping spikes have spoilt explains nothing at first.
    /// </summary>
    private static readonly float[] SlackByRound = [0.3f, 0.1f, 0.05f, 0.02f];

    /// <summary>In this many rounds small clusters are kept, since they may yet grow or merge.</summary>
    private const int EarlyRounds = 2;

    private readonly SpikeCloud cloud;
    private readonly ClusterSplitter splitter;
    private readonly WaveformDistance distance;

    /// <summary>Allocates room to cluster up to <paramref name="capacity"/> spikes at a time.</summary>
    public Clustering(WaveformBasis basis, WaveformDistance distance, int capacity)
    {
        this.distance = distance;
        cloud = new SpikeCloud(basis, capacity);
        splitter = new ClusterSplitter(cloud, capacity);
    }

    /// <summary>Clusters a pool, and gives the mean of each cluster, with the largest first.</summary>
    /// <param name="pool">The spikes, which stay in it.</param>
    /// <param name="whitener">The whitener of their channel.</param>
    /// <param name="minSpikes">Clusters with fewer spikes than this are dropped.</param>
    /// <param name="onlyIfSeveral">Gives nothing, and saves the work, if the pool cannot be cut in two.</param>
    public List<MeanFeatures> FindMeans(FeaturePool pool, Whitener whitener, int minSpikes, bool onlyIfSeveral)
    {
        cloud.Load(pool, whitener);
        pool.MarkSeen();

        var means = new List<MeanFeatures>();
        SplitRecursively([.. Enumerable.Range(0, cloud.Count)], means);
        if (onlyIfSeveral && means.Count < 2)
            return [];

        foreach (var (round, slack) in SlackByRound.Index())
        {
            var clusters = Assign(means, slack);
            var minSize = round < EarlyRounds ? MinEarlyClusterSize : minSpikes;
            clusters.RemoveAll(members => members.Count < minSize);
            means = MergeAlike(clusters);
        }
        return [.. means.OrderByDescending(mean => mean.Spikes)];
    }

    /// <summary>Adds the mean of a group of spikes or, if it has distinct parts, of each of those.</summary>
    private void SplitRecursively(int[] members, List<MeanFeatures> means)
    {
        if (members.Length < MinEarlyClusterSize)
            return;

        var mean = cloud.Mean(members);
        if (members.Length >= 2 * MinEarlyClusterSize)
        {
            var cut = splitter.SortAndCut(members, mean);
            var lower = members[..cut];
            var upper = members[cut..];
            if (distance.Between(cloud.Mean(lower), cloud.Mean(upper), cloud.Whitener) > SplitDistance)
            {
                SplitRecursively(lower, means);
                SplitRecursively(upper, means);
                return;
            }
        }
        means.Add(mean);
    }

    /// <summary>For each mean, the numbers of the spikes that it fits best, and well enough.</summary>
    private List<List<int>> Assign(List<MeanFeatures> means, float slack)
    {
        var centres = means.ConvertAll(cloud.CentreOf);
        var clusters = means.ConvertAll(_ => new List<int>());
        var noiseEnergy = cloud.FeatureCount + (MemberSd * MathF.Sqrt(2 * cloud.FeatureCount));

        Span<float> residual = stackalloc float[cloud.FeatureCount];
        for (var spike = 0; spike < cloud.Count; spike++)
        {
            var bestIndex = -1;
            var leastCost = float.MaxValue;
            var isMember = false;
            for (var i = 0; i < centres.Count; i++)
            {
                // A mean of few spikes is near each of them only because it is made of them.
                cloud.Residual(spike, centres[i], residual);
                var energy = TensorPrimitives.SumOfSquares(residual) * (1 + (1f / centres[i].Spikes));
                var cost = energy - (2 * MathF.Log(centres[i].Spikes));
                if (cost >= leastCost)
                    continue;

                bestIndex = i;
                leastCost = cost;
                isMember = energy < noiseEnergy + (slack * centres[i].Energy);
            }
            if (isMember)
                clusters[bestIndex].Add(spike);
        }
        return clusters;
    }

    /// <summary>Merges clusters, closest first, until all are distinct, and returns their means.</summary>
    private List<MeanFeatures> MergeAlike(List<List<int>> clusters)
    {
        var means = clusters.ConvertAll(MeanOf);
        while (FindClosestAlike(means) is { } pair)
        {
            clusters[pair.First].AddRange(clusters[pair.Second]);
            means[pair.First] = MeanOf(clusters[pair.First]);
            clusters.RemoveAt(pair.Second);
            means.RemoveAt(pair.Second);
        }
        return means;
    }

    /// <summary>The indices of the two closest means, or null if even those are different cells.</summary>
    private (int First, int Second)? FindClosestAlike(List<MeanFeatures> means)
    {
        (int First, int Second)? closest = null;
        var leastDistance = WaveformDistance.Distinct;
        for (var first = 0; first < means.Count; first++)
        {
            for (var second = first + 1; second < means.Count; second++)
            {
                var apart = distance.Between(means[first], means[second], cloud.Whitener);
                if (apart < leastDistance)
                {
                    leastDistance = apart;
                    closest = (first, second);
                }
            }
        }
        return closest;
    }

    private MeanFeatures MeanOf(List<int> members) => cloud.Mean(CollectionsMarshal.AsSpan(members));
}
