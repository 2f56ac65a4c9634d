using Rig.Core.Devices;
using Rig.Recordings.Log;
using Rig.Signals.Detection;

namespace Rig.Experiments.Live;

/// <summary>Adds the railed and the very noisy channels to those that the spike finder calls dead.</summary>
/// <remarks>
/// The finder knows a flat channel, and one that is saturated at this moment. A channel that stays at the end of its
/// range is as good as dead, and so is one whose noise buries its spikes: in both, silence says nothing about the
/// cells. The judge passes the finder's changes on, except while it holds a channel to be dead. It dates such a death
/// back to when it may have begun.
/// </remarks>
internal sealed class ChannelJudge
{
    /// <summary>An artefact or a change of the amplifier's mode is over well within this time.</summary>
    private const double RailedSeconds = 2;

    private const int MostChannelsNamed = 8;

    private readonly Action<LogRecord> log;
    private readonly NoiseWatch noise;
    private readonly long railedSamples;

    /// <summary>For each channel, what the finder last said of it.</summary>
    private readonly ChannelChange[] found;
    private readonly bool[] isHeldDead;
    private readonly bool[] wasNamed;
    private readonly List<ChannelChange> changes = [];

    /// <summary>Starts with every channel good.</summary>
    /// <param name="layout">The source's channels and rate.</param>
    /// <param name="log">Takes an alarm when a channel is first found noisy in a run.</param>
    public ChannelJudge(SourceLayout layout, Action<LogRecord> log)
    {
        this.log = log;
        noise = new NoiseWatch(layout);
        railedSamples = (long)(RailedSeconds * layout.SampleRateHz);
        var channels = Enumerable.Range(0, layout.Channels.Count);
        found = [.. channels.Select(channel => new ChannelChange(channel, ChannelHealth.Good, FromSample: 0))];
        isHeldDead = new bool[found.Length];
        wasNamed = new bool[found.Length];
    }

    /// <summary>Has the noisy channels named again, for the start of a run.</summary>
    public void BeginRun() => Array.Clear(wasNamed);

    /// <summary>Looks at the samples of the next block.</summary>
    public void Observe(SampleBlock block)
    {
        if (noise.Add(block))
            NameNoisyChannels();
    }

    /// <summary>The finder's changes up to a sample, and the judge's own. Valid until the next call.</summary>
    public List<ChannelChange> Amend(List<ChannelChange> findersChanges, long endSample)
    {
        changes.Clear();
        foreach (var change in findersChanges)
        {
            // A new finder says again what the one before it had said.
            if (change.Health != found[change.Channel].Health)
                found[change.Channel] = change;
            if (!isHeldDead[change.Channel])
                changes.Add(change);
        }

        for (var channel = 0; channel < found.Length; channel++)
        {
            var deadFromSample = DeadFromSample(channel, endSample);
            if (deadFromSample is { } fromSample && !isHeldDead[channel])
                changes.Add(new ChannelChange(channel, ChannelHealth.Dead, fromSample));
            else if (deadFromSample is null && isHeldDead[channel])
                changes.Add(found[channel] with { FromSample = endSample });
            isHeldDead[channel] = deadFromSample is not null;
        }
        return changes;
    }

    /// <summary>Since when a channel has been railed or noisy; null if it is neither.</summary>
    private long? DeadFromSample(int channel, long endSample)
    {
        var last = found[channel];
        if (last.Health == ChannelHealth.Saturated && endSample - last.FromSample >= railedSamples)
            return last.FromSample;
        return noise.IsNoisy(channel) ? noise.EarliestOnsetSample : null;
    }

    private void NameNoisyChannels()
    {
        var unnamed = Enumerable
            .Range(0, found.Length)
            .Where(channel => noise.IsNoisy(channel) && !wasNamed[channel])
            .ToList();
        if (unnamed.Count == 0)
            return;
        unnamed.ForEach(channel => wasNamed[channel] = true);

        var names = string.Join(", ", unnamed.Take(MostChannelsNamed));
        var more = unnamed.Count > MostChannelsNamed ? $" and {unnamed.Count - MostChannelsNamed} more" : "";
        var alarm =
            $"These channels have over {NoiseWatch.NoisyRatio} times the noise of the others, and count as dead "
            + $"while that lasts: {names}{more}. Check their contacts.";
        log(new Note(NoteKind.Alarm, alarm));
    }
}
