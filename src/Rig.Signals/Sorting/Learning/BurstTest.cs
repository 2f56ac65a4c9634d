namespace Rig.Signals.Sorting;

/// <summary>Says whether one template holds only the late, shrunken spikes of another's bursts.</summary>
/// <remarks>
/// Neighbouring cells see the same light, and fire within milliseconds of each other far more often than by chance. So
/// it is not enough that the shallower spikes follow the deeper. They must also seldom come first.
/// </remarks>
internal sealed class BurstTest(SpikeTiming timing)
{
    // The pairs in which the shallower follows must outnumber the rest: by so many for each spike, and by so many SDs.
    private const double MinExcessPerSpike = 0.65;
    private const double MinExcessSd = 2.7;

    private readonly SpikeDelays delays = new(timing);

    /// <summary>Whether the spikes of one template mostly follow those of a deeper one.</summary>
    public bool Follows(SpikeTally shallower, SpikeTally deeper)
    {
        var spikes = delays.Find(shallower, deeper, TemplateMatcher.BurstMs, shallower.RecentSpikes);
        var following = delays.CountBetween(SpikeTally.RefractoryMs, TemplateMatcher.BurstMs);
        var excess = following - (delays.Count - following);
        return excess > MinExcessPerSpike * spikes && excess > MinExcessSd * Math.Sqrt(delays.Count);
    }
}
