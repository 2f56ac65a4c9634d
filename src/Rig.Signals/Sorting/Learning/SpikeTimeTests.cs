namespace Rig.Signals.Sorting;

/// <summary>Tests of whether two templates are one cell, from the times of their latest spikes.</summary>
internal sealed class SpikeTimeTests(SpikeTiming timing)
{
    private const int MinSpikesToJudge = 10;

    /// <summary>
    /// One template follows another in bursts if this share of its spikes come just after the other's.
    /// </summary>
    private const double MinShareInBurst = 0.7;

    // One template echoes another if this share of its spikes come at one delay from the other's, give or take the
    // jitter. Even coupled cells are never so exact.
    private const double MinEchoShare = 0.6;
    private const double EchoJitterMs = 0.2;
    private const double LongestEchoMs = 4;

    /// <summary>Only templates that coincide among this many of their latest spikes are compared in full.</summary>
    private const int SpikesToGlanceAt = 3;

    private readonly List<double> delays = [];

    /// <summary>
    /// Whether one template's spikes mostly come just after another's, far more often than by chance.
    /// </summary>
    public bool FollowsInBursts(SpikeTally follower, SpikeTally leader)
    {
        var burstSamples = TemplateMatcher.BurstMs * timing.SamplesPerMs;
        if (leader.RatePerSample * burstSamples > MinShareInBurst)
            return false;

        FindDelays(follower, leader, shortestSamples: 0);
        var following = delays.Count(delay => delay < burstSamples);
        return delays.Count >= MinSpikesToJudge && following >= MinShareInBurst * delays.Count;
    }

    /// <summary>Whether one template's spikes are mostly another's, seen a fixed time apart as along an axon.</summary>
    public bool Echoes(SpikeTally echo, SpikeTally source)
    {
        var longestSamples = LongestEchoMs * timing.SamplesPerMs;
        if (!CoincideLately(echo, source, longestSamples))
            return false;

        var judged = FindDelays(echo, source, -longestSamples);
        FindAllNearDelays(echo, judged, source, longestSamples);
        var needed = MinEchoShare * judged;
        if (judged < MinSpikesToJudge || delays.Count < needed)
            return false;

        var jitterSamples = EchoJitterMs * timing.SamplesPerMs;
        return delays.Exists(at => delays.Count(delay => Math.Abs(delay - at) < jitterSamples) >= needed);
    }

    private static bool CoincideLately(SpikeTally first, SpikeTally second, double withinSamples)
    {
        for (var age = 0; age < Math.Min(SpikesToGlanceAt, first.RecentSpikes); age++)
        {
            for (var otherAge = 0; otherAge < Math.Min(2 * SpikesToGlanceAt, second.RecentSpikes); otherAge++)
            {
                if (Math.Abs(first.RecentSample(age) - second.RecentSample(otherAge)) < withinSamples)
                    return true;
            }
        }
        return false;
    }

    /// <summary>
    /// Lists how long after the leader's latest spike each of the follower's came, as far back as the leader's are
    /// known.
    /// </summary>
    /// <returns>How many there are.</returns>
    private int FindDelays(SpikeTally follower, SpikeTally leader, double shortestSamples)
    {
        delays.Clear();
        var leaderAge = 0;
        for (var age = 0; age < follower.RecentSpikes; age++)
        {
            var sample = follower.RecentSample(age);
            while (leaderAge < leader.RecentSpikes && sample - leader.RecentSample(leaderAge) <= shortestSamples)
                leaderAge++;
            if (leaderAge == leader.RecentSpikes)
                break;
            delays.Add(sample - leader.RecentSample(leaderAge));
        }
        return delays.Count;
    }

    /// <summary>
    /// In a burst the source's latest spike may not be the one that is echoed, so all near ones count.
    /// </summary>
    private void FindAllNearDelays(SpikeTally echo, int echoSpikes, SpikeTally source, double withinSamples)
    {
        delays.Clear();
        var youngestAge = 0;
        for (var age = 0; age < echoSpikes; age++)
        {
            var sample = echo.RecentSample(age);
            while (youngestAge < source.RecentSpikes && source.RecentSample(youngestAge) - sample >= withinSamples)
                youngestAge++;
            for (var sourceAge = youngestAge; sourceAge < source.RecentSpikes; sourceAge++)
            {
                var delay = sample - source.RecentSample(sourceAge);
                if (delay >= withinSamples)
                    break;
                delays.Add(delay);
            }
        }
    }
}
