namespace Rig.Signals.Sorting;

/// <summary>Says whether a template is only another stretch of some unit's axon.</summary>
/// <remarks>
/// A spike passes along an axon at a fixed speed, so such a template fires at a fixed delay from the unit. Nearly every
/// pair is ruled out by the template's latest few spikes, and only the rest are compared in full.
/// </remarks>
internal sealed class EchoTest(SpikeTiming timing)
{
    /// <summary>
    /// Spikes come at one delay if it varies by less than this. Even coupled cells are never so exact.
    /// </summary>
    private const double JitterMs = 0.15;
    private const double LongestDelayMs = 4;

    /// <summary>
    /// Two templates are one cell if each has this share of its spikes at one delay from the other's.
    /// </summary>
    private const double MutualShare = 0.25;

    // So they are if one has this share at one delay, and the other has at least this share of its energy.
    private const double OneSidedShare = 0.5;
    private const float LeastEnergyShare = 0.6f;

    // So many spikes must share a delay: among the latest few, and among all.
    private const int SpikesToGlanceAt = 24;
    private const int MinPairsAtAGlance = 3;
    private const int MinPairs = 6;

    private readonly SpikeDelays delays = new(timing);

    /// <summary>Whether a template's spikes are those of a unit.</summary>
    public bool Echoes(Template template, Template unit)
    {
        delays.Find(template.Tally, unit.Tally, LongestDelayMs, SpikesToGlanceAt);
        if (delays.Count < MinPairsAtAGlance || delays.MostWithin(2 * JitterMs) < MinPairsAtAGlance)
            return false;

        var spikes = delays.Find(template.Tally, unit.Tally, LongestDelayMs, template.Tally.RecentSpikes);
        var pairs = delays.MostWithin(2 * JitterMs);
        var share = (double)pairs / spikes;
        var shareOfUnit = share * template.Tally.RatePerSample / unit.Tally.RatePerSample;
        var isMutual = Math.Min(share, shareOfUnit) >= MutualShare;
        var isPart = share >= OneSidedShare && unit.Energy >= LeastEnergyShare * template.Energy;
        return pairs >= MinPairs && (isMutual || isPart);
    }
}
