using Rig.Recordings.Log;
using Rig.Signals.Detection;

namespace Rig.Experiments.Live;

/// <summary>Logs which channels are saturated or dead, in a bounded number of records.</summary>
/// <remarks>
/// A working channel that fails is always logged at once. Any other change uses up a little of an allowance, which
/// grows back with time. If there is none left, the channel waits its turn, and the log goes on calling it saturated or
/// dead until then. So flicker on thousands of channels costs good data, and never passes bad data as good. A change
/// that had to wait is dated from when it is logged, so that an analysis sees the same live and afterwards.
/// </remarks>
internal sealed class ChannelLog
{
    /// <summary>The rate at which the allowance grows back. At most twice as many records are logged.</summary>
    private const double RecoveriesPerSecond = 250;

    /// <summary>
    /// A full allowance lets every channel recover this many times at once, and has a second's worth more.
    /// </summary>
    private const int RecoveriesPerChannel = 4;

    private readonly double sampleRateHz;
    private readonly Action<LogRecord> log;
    private readonly double fullAllowance;
    private readonly ChannelState[] logged;
    private readonly ChannelCondition[] actual;

    /// <summary>The channels whose condition is not the logged one, with the longest unchanged first.</summary>
    private readonly LinkedList<int> waiting = [];
    private readonly LinkedListNode<int>[] nodes;
    private double allowance;
    private bool hasRaisedAlarm;

    /// <summary>Starts with every channel working.</summary>
    public ChannelLog(int channels, double sampleRateHz, Action<LogRecord> log)
    {
        this.sampleRateHz = sampleRateHz;
        this.log = log;
        fullAllowance = (RecoveriesPerChannel * channels) + RecoveriesPerSecond;
        allowance = fullAllowance;

        var indices = Enumerable.Range(0, channels);
        logged = [.. indices.Select(channel => new ChannelState(channel, ChannelCondition.Working, FromSample: 0))];
        actual = new ChannelCondition[channels];
        nodes = [.. indices.Select(channel => new LinkedListNode<int>(channel))];
    }

    /// <summary>Takes the changes that were found in a block, in order.</summary>
    /// <param name="changes">The changes.</param>
    /// <param name="blockSamples">The length of the block.</param>
    /// <param name="endSample">The sample after its last.</param>
    public void Add(List<ChannelChange> changes, int blockSamples, long endSample)
    {
        allowance = Math.Min(fullAllowance, allowance + (RecoveriesPerSecond * blockSamples / sampleRateHz));
        foreach (var change in changes)
            Add(change);

        while (allowance >= 1 && waiting.First is { } longestWaiting)
        {
            waiting.RemoveFirst();
            allowance--;
            Log(longestWaiting.Value, endSample);
        }
        if (waiting.Count > 0 && !hasRaisedAlarm)
            RaiseAlarm();
    }

    /// <summary>Logs again each channel that is not working, for the start of a run.</summary>
    public void LogFaulty()
    {
        hasRaisedAlarm = false;
        foreach (var state in logged.Where(state => state.Condition != ChannelCondition.Working))
            log(state);
    }

    private static ChannelCondition ConditionOf(ChannelHealth health) =>
        health switch
        {
            ChannelHealth.Saturated => ChannelCondition.Saturated,
            ChannelHealth.Dead => ChannelCondition.Dead,
            _ => ChannelCondition.Working,
        };

    private void Add(ChannelChange change)
    {
        var channel = change.Channel;
        actual[channel] = ConditionOf(change.Health);
        if (nodes[channel].List is not null)
            waiting.Remove(nodes[channel]);
        if (actual[channel] == logged[channel].Condition)
            return;

        if (logged[channel].Condition == ChannelCondition.Working)
        {
            Log(channel, change.FromSample);
        }
        else if (allowance >= 1 && waiting.Count == 0)
        {
            allowance--;
            Log(channel, change.FromSample);
        }
        else
        {
            waiting.AddLast(nodes[channel]);
        }
    }

    private void Log(int channel, long fromSample)
    {
        // A channel's records never go back in time.
        logged[channel] = new ChannelState(channel, actual[channel], Math.Max(fromSample, logged[channel].FromSample));
        log(logged[channel]);
    }

    private void RaiseAlarm()
    {
        const string alarm =
            "Channels saturate or go flat too often for each time to be logged, so they count as faulty for longer "
            + "than they are. Check the ground, the reference and the gain.";
        hasRaisedAlarm = true;
        log(new Note(NoteKind.Alarm, alarm));
    }
}
