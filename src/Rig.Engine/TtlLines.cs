using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Marks epochs on a TTL output, and watches a TTL input for triggers.</summary>
/// <remarks>
/// The epoch line is high while an epoch is shown. A board makes an edge some time after it is asked to, so each edge
/// is waited for before the next is asked for. Epochs with no gap between them therefore still get a rising edge each.
/// </remarks>
internal sealed class TtlLines
{
    private readonly TtlDescription ttl;
    private readonly OutputSchedule? outputs;
    private readonly int digitalChannel;
    private readonly Action<LogRecord> log;

    /// <summary>It starts true, so that a line which is high from the start is no trigger.</summary>
    private bool triggerWasHigh = true;
    private long lastTrigger = -1;
    private bool epochLineIsHigh;
    private bool isAwaitingRise;
    private int markedEpoch = -1;

    /// <summary>Finds the lines that the rig file's <c>[ttl]</c> names.</summary>
    /// <exception cref="InputException">The source has no such lines.</exception>
    public TtlLines(RigDescription rig, ISampleSource source, Action<LogRecord> log)
    {
        ttl = rig.Ttl;
        outputs = (source as IOutputDevice)?.Outputs;
        digitalChannel = source.Layout.IndexOf(ChannelRole.Digital);
        this.log = log;

        var needsInput = ttl.MarkerLine is not null || ttl.TriggerLine is not null;
        if (needsInput && digitalChannel < 0)
        {
            throw new InputException(
                rig.Name,
                "[ttl] names an input line, but the acquisition device has no digital input"
            );
        }
        if (ttl.EpochLine is not null && outputs is null)
            throw new InputException(rig.Name, "[ttl] names an output line, but the acquisition device has no outputs");
    }

    /// <summary>The sample of the trigger line's latest rising edge, or −1. Safe from any thread.</summary>
    public long LastTrigger => Volatile.Read(ref lastTrigger);

    /// <summary>Looks for triggers in a block, and moves the epoch line if it is time to.</summary>
    /// <param name="block">The next block.</param>
    /// <param name="epoch">What the stage is showing now; −1 for the background.</param>
    public void Process(SampleBlock block, int epoch)
    {
        if (ttl.TriggerLine is { } triggerLine)
            FindTriggers(block, triggerLine);
        if (ttl.EpochLine is { } epochLine && outputs is not null)
            MarkEpoch(outputs, epochLine, epoch);
    }

    private void FindTriggers(SampleBlock block, int line)
    {
        for (var row = 0; row < block.Count; row++)
        {
            var lines = block.Buffer[(row * block.Channels) + digitalChannel];
            var isHigh = ((lines >> line) & 1) == 1;
            if (isHigh && !triggerWasHigh)
                Volatile.Write(ref lastTrigger, block.FirstSample + row);
            triggerWasHigh = isHigh;
        }
    }

    private void MarkEpoch(OutputSchedule schedule, int line, int epoch)
    {
        while (schedule.TryTakeEdge(out var edge))
        {
            epochLineIsHigh = edge.High;
            isAwaitingRise = false;
            log(new TtlEdge(edge.Sample, edge.Line, edge.High, markedEpoch));
        }

        var isShowingEpoch = epoch >= 0;
        if (!isShowingEpoch)
        {
            isAwaitingRise = false;
        }
        else if (epoch > markedEpoch && !epochLineIsHigh && !isAwaitingRise)
        {
            markedEpoch = epoch;
            isAwaitingRise = true;
        }

        var staysHigh = isShowingEpoch && epochLineIsHigh && epoch == markedEpoch;
        schedule.SetLine(line, high: isAwaitingRise || staysHigh);
    }
}
