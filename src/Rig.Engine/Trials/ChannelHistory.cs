using System.Collections.Immutable;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>When each channel was saturated or dead. It never changes.</summary>
/// <param name="ByChannel">For each channel that has had a fault, its stretches in order and without overlap.</param>
internal sealed record ChannelHistory(ImmutableDictionary<int, ImmutableList<LostStretch>> ByChannel)
{
    /// <summary>Every channel has always worked.</summary>
    public static ChannelHistory Empty { get; } = new([]);

    /// <summary>A copy that knows of a channel's new condition.</summary>
    public ChannelHistory With(ChannelState state)
    {
        // A condition may be dated back to before earlier records, which it then overrules.
        var stretches = ByChannel.GetValueOrDefault(state.Channel, []);
        while (stretches.Count > 0 && stretches[^1].From >= state.FromSample)
            stretches = stretches.RemoveAt(stretches.Count - 1);
        if (stretches.Count > 0 && stretches[^1].To > state.FromSample)
            stretches = stretches.SetItem(stretches.Count - 1, stretches[^1] with { To = state.FromSample });

        if (state.Condition != ChannelCondition.Working)
        {
            var cause = state.Condition == ChannelCondition.Dead ? TrialFaults.DeadChannel : TrialFaults.Saturated;
            stretches = stretches.Add(new LostStretch(state.FromSample, double.PositiveInfinity, cause));
        }
        return new ChannelHistory(ByChannel.SetItem(state.Channel, stretches));
    }

    /// <summary>Whether a channel is dead, as far as is known.</summary>
    public bool IsDead(int channel) =>
        ByChannel.GetValueOrDefault(channel) is [.., { Cause: TrialFaults.DeadChannel, To: double.PositiveInfinity }];

    /// <summary>A channel's stretches that reach into the time from one sample up to another.</summary>
    public IReadOnlyList<LostStretch> Within(int channel, double fromSample, double toSample)
    {
        if (!ByChannel.TryGetValue(channel, out var stretches))
            return [];

        var found = new List<LostStretch>();
        for (var i = FirstEndingAfter(stretches, fromSample); i < stretches.Count && stretches[i].From < toSample; i++)
            found.Add(stretches[i]);
        return found;
    }

    private static int FirstEndingAfter(ImmutableList<LostStretch> stretches, double sample)
    {
        var low = 0;
        var high = stretches.Count;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (stretches[middle].To <= sample)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }
}
