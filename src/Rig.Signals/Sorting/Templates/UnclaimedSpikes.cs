namespace Rig.Signals.Sorting;

/// <summary>The latest spikes of one kind on one electrode that no template fits closely.</summary>
internal sealed class UnclaimedSpikes(FeatureStore store, int featureCount)
{
    /// <summary>Their features.</summary>
    public FeaturePool Pool { get; } = new(store, featureCount);

    /// <summary>The number of samples that the sorter had seen when the pool was last emptied.</summary>
    public long GatheredSince { get; set; }

    /// <summary>The number of samples that the sorter had seen when the pool was last clustered.</summary>
    public long ClusteredAt { get; set; }
}
