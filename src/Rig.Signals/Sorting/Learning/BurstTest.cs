namespace Rig.Signals.Sorting;

/// <summary>
/// Says whether the spikes of single bursts are dealt out between two templates, which are then one cell.
/// </summary>
/// <remarks>
/// If one cell has two templates, its bursts make twice as many pairs of spikes between them as the geometric mean of
/// the pairs within each. Half of that is asked for. Light also makes cells fire together, but over a longer time, so
/// the pairs that lie further apart show how many to expect by chance.
/// </remarks>
internal sealed class BurstTest(SpikeTiming timing)
{
    private const double LongestInBurstMs = 10;
    private const double ShortestByChanceMs = 25;
    private const double LongestByChanceMs = 55;

    // The pairs beyond chance must be this many, this many of its SDs, and this share of the shallower one's spikes.
    private const int MinPairs = 6;
    private const double MinPairsSd = 4;
    private const double MinPairsShare = 0.1;

    /// <summary>This many pairs for each of those spikes are enough, however much either template bursts.</summary>
    private const double SurePairsShare = 0.5;

    private readonly SpikeDelays delays = new(timing);

    /// <summary>Whether two templates share their bursts.</summary>
    /// <param name="shallower">The spikes of the shallower.</param>
    /// <param name="deeper">Those of the deeper.</param>
    /// <param name="differOnlyInSize">Their waveforms have the same shape, so that less evidence will do.</param>
    public bool AreShared(SpikeTally shallower, SpikeTally deeper, bool differOnlyInSize = false)
    {
        var between = PairsInBursts(shallower, deeper);
        var excessSd = between.Excess / Math.Sqrt(Math.Max(1, between.ByChance));
        var share = between.Excess / between.Spikes;
        if (between.Excess < MinPairs || share < MinPairsShare)
            return false;
        if (share >= SurePairsShare)
            return excessSd >= (differOnlyInSize ? MinPairsSd / 2 : MinPairsSd);

        var deeperPerShallower = deeper.RatePerSample / shallower.RatePerSample;
        var within = Math.Sqrt(OwnPairsPerSpike(shallower) * OwnPairsPerSpike(deeper) * deeperPerShallower);
        return excessSd >= MinPairsSd && share >= within;
    }

    /// <summary>Each pair within one template is found from both its spikes, so the count is halved.</summary>
    private double OwnPairsPerSpike(SpikeTally tally) =>
        Math.Max(0, PairsInBursts(tally, tally).Excess) / tally.RecentSpikes / 2;

    private (double Excess, double ByChance, int Spikes) PairsInBursts(SpikeTally first, SpikeTally second)
    {
        const double ChancePerFurtherPair =
            (LongestInBurstMs - SpikeTally.RefractoryMs) / (LongestByChanceMs - ShortestByChanceMs);

        var spikes = delays.Find(first, second, LongestByChanceMs, first.RecentSpikes);
        var byChance = ChancePerFurtherPair * delays.CountBetween(ShortestByChanceMs, LongestByChanceMs);
        return (delays.CountBetween(SpikeTally.RefractoryMs, LongestInBurstMs) - byChance, byChance, spikes);
    }
}
