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

    private const int NoCluster = -1;

    private readonly SpikeCloud cloud;
    private readonly ClusterSplitter splitter;
    private readonly WaveformDistance distance;
    private readonly ClusterCentre centre = new();
    private readonly List<MeanFeatures> means = [];
    private Variation allowed = Variation.Usual;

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
    /// <param name="variation">How far the means of one cell may differ.</param>
    /// <param name="onlyIfSeveral">Gives nothing, and saves the work, if the pool cannot be cut in two.</param>
    /// <returns>Means that are valid until the next call.</returns>
    public List<MeanFeatures> FindMeans(
        FeaturePool pool,
        Whitener whitener,
        int minSpikes,
        Variation variation,
        bool onlyIfSeveral
    )
    {
        allowed = variation;
        cloud.Load(pool, whitener);
        pool.MarkSeen();

        Span<int> numbers = stackalloc int[cloud.Count];
        for (var spike = 0; spike < numbers.Length; spike++)
            numbers[spike] = spike;

        means.Clear();
        if (numbers.Length > 0)
            SplitRecursively(numbers, cloud.Mean(numbers));
        if (onlyIfSeveral && means.Count < 2)
            means.Clear();

        for (var round = 0; round < SlackByRound.Length && means.Count > 0; round++)
        {
            Assign(clusterOfSpike: numbers, SlackByRound[round]);
            RenewMeans(clusterOfSpike: numbers, minSize: round < EarlyRounds ? MinEarlyClusterSize : minSpikes);
            MergeAlike();
        }
        means.Sort((first, second) => second.Spikes - first.Spikes);
        return means;
    }

    /// <summary>Adds the mean of a group of spikes or, if it has distinct parts, of each of those.</summary>
    private void SplitRecursively(Span<int> members, MeanFeatures mean)
    {
        if (members.Length < MinEarlyClusterSize)
            return;

        if (members.Length >= 2 * MinEarlyClusterSize)
        {
            var cut = splitter.SortAndCut(members, mean);
            var lower = cloud.Mean(members[..cut]);
            var upper = cloud.Mean(members[cut..]);
            if (distance.Between(lower, upper, allowed) > SplitDistance)
            {
                SplitRecursively(members[..cut], lower);
                SplitRecursively(members[cut..], upper);
                return;
            }
        }
        means.Add(mean);
    }

    /// <summary>Gives each spike the index of the mean that fits it best, if that fits well enough.</summary>
    private void Assign(Span<int> clusterOfSpike, float slack)
    {
        var noiseEnergy = cloud.FeatureCount + (MemberSd * MathF.Sqrt(2 * cloud.FeatureCount));
        Span<float> leastCosts = stackalloc float[cloud.Count];
        leastCosts.Fill(float.MaxValue);
        clusterOfSpike.Fill(NoCluster);
        for (var cluster = 0; cluster < means.Count; cluster++)
        {
            // A mean of few spikes is near each of them only because it is made of them.
            var mean = means[cluster];
            var smallnessFactor = 1 + (1f / mean.Spikes);
            var sizeBonus = 2 * MathF.Log(mean.Spikes);
            centre.MoveTo(mean);
            for (var spike = 0; spike < cloud.Count; spike++)
            {
                var energy = smallnessFactor * centre.ResidualEnergy(cloud.Features(spike), cloud.Energy(spike));
                if (energy - sizeBonus >= leastCosts[spike])
                    continue;

                leastCosts[spike] = energy - sizeBonus;
                clusterOfSpike[spike] = energy < noiseEnergy + (slack * mean.Energy) ? cluster : NoCluster;
            }
        }
    }

    private void RenewMeans(ReadOnlySpan<int> clusterOfSpike, int minSize)
    {
        Span<int> members = stackalloc int[cloud.Count];
        var clusters = means.Count;
        means.Clear();
        for (var cluster = 0; cluster < clusters; cluster++)
        {
            var size = 0;
            for (var spike = 0; spike < clusterOfSpike.Length; spike++)
            {
                if (clusterOfSpike[spike] != cluster)
                    continue;
                members[size] = spike;
                size++;
            }
            if (size >= minSize)
                means.Add(cloud.Mean(members[..size]));
        }
    }

    /// <summary>Merges clusters, closest first, until all are distinct.</summary>
    private void MergeAlike()
    {
        while (FindClosestAlike() is { } pair)
        {
            means[pair.First].Absorb(means[pair.Second]);
            means.RemoveAt(pair.Second);
        }
    }

    /// <summary>The indices of the two closest means, or null if even those are different cells.</summary>
    private (int First, int Second)? FindClosestAlike()
    {
        (int First, int Second)? closest = null;
        var leastDistance = WaveformDistance.Distinct;
        for (var first = 0; first < means.Count; first++)
        {
            for (var second = first + 1; second < means.Count; second++)
            {
                var apart = distance.Between(means[first], means[second], allowed);
                if (apart < leastDistance)
                {
                    leastDistance = apart;
                    closest = (first, second);
                }
            }
        }
        return closest;
    }
}
