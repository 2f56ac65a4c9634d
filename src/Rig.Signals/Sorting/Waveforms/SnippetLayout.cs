using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Says which electrodes make up the waveform of a spike on each channel.</summary>
/// <remarks>
/// A waveform holds the spike's own electrode and then those around it, nearest first. An electrode's place in it is
/// called its slot. Waveforms of nearby channels thus share electrodes, but in different slots.
/// </remarks>
internal sealed class SnippetLayout
{
    /// <summary>The most electrodes in a waveform. On a square grid, this many lie within two pitches.</summary>
    public const int MaxSlots = 13;

    /// <summary>The most channels that <see cref="WithinReach"/> gives.</summary>
    public const int MaxWithinReach = 40;

    /// <summary>The slot of an electrode that a waveform does not have.</summary>
    public const int NoSlot = -1;

    /// <summary>The detector merges troughs within 1.5 pitches, and a waveform reaches just over two.</summary>
    private const double RadiusPerMergeRadius = 1.4;
    private const double MinRadiusUm = 105;
    private const double MaxRadiusUm = 160;

    /// <summary>A spike further than this many radii away has little of itself on a waveform's electrodes.</summary>
    private const double ReachInRadii = 1.5;

    // An electrode at the edge of a waveform is at least this far out: in µm, in pitches, and as a share of the last.
    private const double MinEdgeUm = 75;
    private const double MinEdgePitches = 1.6;
    private const double EdgeShare = 0.65;

    private readonly int[][] slotChannels;
    private readonly int[][] channelsWithinReach;
    private readonly int[] firstEdgeSlots;

    /// <summary>Chooses the electrodes of every channel's waveform.</summary>
    public SnippetLayout(PointUm[] positions)
    {
        Positions = positions;
        var wantedUm = RadiusPerMergeRadius * Neighbourhoods.DefaultRadiusUm(positions);
        var radiusUm = Math.Clamp(wantedUm, MinRadiusUm, MaxRadiusUm);
        var nearby = Neighbourhoods.Within(positions, ReachInRadii * radiusUm);

        slotChannels = new int[positions.Length][];
        channelsWithinReach = new int[positions.Length][];
        foreach (var (channel, position) in positions.Index())
        {
            var others = nearby[channel].Where(other => other != channel);
            int[] nearestFirst = [channel, .. others.OrderBy(other => positions[other].DistanceTo(position))];
            var withinRadius = nearestFirst.Where(other => positions[other].DistanceTo(position) <= radiusUm);
            slotChannels[channel] = [.. withinRadius.Take(MaxSlots)];
            channelsWithinReach[channel] = [.. nearestFirst.Take(MaxWithinReach)];
        }
        firstEdgeSlots = [.. Enumerable.Range(0, positions.Length).Select(FindFirstEdgeSlot)];
    }

    /// <summary>Where each electrode lies on the array.</summary>
    public IReadOnlyList<PointUm> Positions { get; }

    /// <summary>The number of electrodes on the array.</summary>
    public int ChannelCount => slotChannels.Length;

    /// <summary>The channel in each slot of a channel's waveform. The first is that channel itself.</summary>
    public ReadOnlySpan<int> Channels(int channel) => slotChannels[channel];

    /// <summary>The channels whose spikes can overlap those of a channel, itself first.</summary>
    public ReadOnlySpan<int> WithinReach(int channel) => channelsWithinReach[channel];

    /// <summary>Asks for a channel's lists of electrodes to be fetched into the cache.</summary>
    public void Warm(int channel)
    {
        Prefetch.Values(slotChannels[channel], MaxSlots);
        Prefetch.Values(channelsWithinReach[channel], MaxWithinReach);
    }

    /// <summary>The number of features of a spike on a channel.</summary>
    public int FeatureCount(int channel) => slotChannels[channel].Length * WaveformBasis.Features;

    /// <summary>
    /// The first of a waveform's outermost slots, if a cell body leaves little on those; or else its end.
    /// </summary>
    public int FirstEdgeSlot(int channel) => firstEdgeSlots[channel];

    /// <summary>The slot that an electrode has in a channel's waveform, or <see cref="NoSlot"/>.</summary>
    public int SlotOf(int electrode, int channel) => Channels(channel).IndexOf(electrode);

    private int FindFirstEdgeSlot(int channel)
    {
        var distancesUm = Array.ConvertAll(slotChannels[channel], other =>
            Positions[other].DistanceTo(Positions[channel])
        );
        var pitchUm = distancesUm.ElementAtOrDefault(1);
        var edgeUm = Math.Max(Math.Max(MinEdgeUm, MinEdgePitches * pitchUm), EdgeShare * distancesUm[^1]);
        return distancesUm.Count(distanceUm => distanceUm < edgeUm);
    }
}
