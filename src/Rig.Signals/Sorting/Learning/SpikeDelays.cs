using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Rig.Signals.Sorting;

/// <summary>The short delays between the latest spikes of two templates. It serves one pair after another.</summary>
internal sealed class SpikeDelays(SpikeTiming timing)
{
    private readonly List<double> delaysSamples = [];

    /// <summary>How many delays were found.</summary>
    public int Count => delaysSamples.Count;

    /// <summary>
    /// Finds the delays, up to a limit either way, from another template's spikes to one's own latest.
    /// </summary>
    /// <returns>How many of its own were looked at. They go back only as far as the other's are known.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Find(SpikeTally own, SpikeTally other, double longestMs, int mostSpikes)
    {
        var longestSamples = longestMs * timing.SamplesPerMs;
        delaysSamples.Clear();
        var spikes = Math.Min(mostSpikes, own.RecentSpikes);
        var otherSpikes = other.RecentSpikes;
        var age = 0;
        var otherAge = 0;
        while (age < spikes && otherAge < otherSpikes)
        {
            var sample = own.RecentSample(age);
            var delay = sample - other.RecentSample(otherAge);
            if (Math.Abs(delay) < longestSamples)
                AddFrom(sample, other, otherAge, longestSamples);

            // One train or the other goes back a spike. There is no branch, since none could be predicted.
            var isOtherTooLate = delay <= -longestSamples ? 1 : 0;
            otherAge += isOtherTooLate;
            age += 1 - isOtherTooLate;
        }
        return age;
    }

    /// <summary>How many of the delays are at least one time and under another.</summary>
    public int CountBetween(double fromMs, double toMs)
    {
        var count = 0;
        foreach (var delay in delaysSamples)
        {
            var ms = delay / timing.SamplesPerMs;
            count += ms >= fromMs && ms < toMs ? 1 : 0;
        }
        return count;
    }

    /// <summary>The most delays that lie within some time of each other.</summary>
    public int MostWithin(double widthMs)
    {
        var sorted = CollectionsMarshal.AsSpan(delaysSamples);
        sorted.Sort();
        var most = 0;
        var end = 0;
        for (var start = 0; start < sorted.Length; start++)
        {
            while (end < sorted.Length && sorted[end] - sorted[start] < widthMs * timing.SamplesPerMs)
                end++;
            most = Math.Max(most, end - start);
        }
        return most;
    }

    private void AddFrom(double sample, SpikeTally other, int youngestAge, double longestSamples)
    {
        for (
            var age = youngestAge;
            age < other.RecentSpikes && sample - other.RecentSample(age) < longestSamples;
            age++
        )
            delaysSamples.Add(sample - other.RecentSample(age));
    }
}
