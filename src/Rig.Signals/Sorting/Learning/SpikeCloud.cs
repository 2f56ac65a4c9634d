namespace Rig.Signals.Sorting;

/// <summary>The spikes that are being clustered, in memory that is used again for each pool.</summary>
internal sealed class SpikeCloud(WaveformBasis basis, int capacity)
{
    private readonly float[] inUv = new float[capacity * FeatureMath.MaxCount];
    private readonly float[] whitened = new float[capacity * FeatureMath.MaxCount];
    private readonly float[] energies = new float[capacity];
    private readonly List<MeanFeatures> means = [];
    private int meansInUse;
    private Whitener whitener = null!;

    /// <summary>How many spikes there are. They are numbered from 0.</summary>
    public int Count { get; private set; }

    /// <summary>The number of features of each spike.</summary>
    public int FeatureCount { get; private set; }

    /// <summary>Replaces the cloud by the spikes of a pool. The means of the earlier one are then void.</summary>
    public void Load(FeaturePool pool, Whitener poolsWhitener)
    {
        Count = pool.Count;
        FeatureCount = pool.FeatureCount;
        whitener = poolsWhitener;
        meansInUse = 0;
        pool.CopyTo(inUv);
        for (var spike = 0; spike < Count; spike++)
        {
            whitener.Apply(Row(inUv, spike), Row(whitened, spike));
            energies[spike] = FeatureMath.Energy(Row(whitened, spike));
        }
    }

    /// <summary>The whitened features of a spike.</summary>
    public ReadOnlySpan<float> Features(int spike) => Row(whitened, spike);

    /// <summary>The sum of their squares.</summary>
    public float Energy(int spike) => energies[spike];

    /// <summary>The mean of the spikes with these numbers.</summary>
    public MeanFeatures Mean(ReadOnlySpan<int> members)
    {
        if (meansInUse == means.Count)
            means.Add(new MeanFeatures());
        var mean = means[meansInUse];
        meansInUse++;

        mean.Reset(FeatureCount, members.Length);
        var share = 1f / members.Length;
        foreach (var member in members)
            FeatureMath.AddScaled(Row(inUv, member), share, mean.InUv);
        mean.Whiten(basis, whitener);
        return mean;
    }

    private Span<float> Row(float[] table, int spike) => table.AsSpan(spike * FeatureCount, FeatureCount);
}
