using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Marks epochs on an output line, and watches an input line for triggers.</summary>
internal sealed class TtlLines
{
    private readonly TtlDescription ttl;
    private readonly OutputSchedule? outputs;
    private readonly int channel;
    private readonly Action<LogRecord> log;
    private bool triggerWasHigh = true;
    private bool lineIsHigh;
    private bool awaitingEdge;
    private int markedEpoch = -1;
    private long lastTrigger = -1;

    public TtlLines(RigDescription rig, ISampleSource source, Action<LogRecord> log)
    {
        (ttl, outputs, channel, this.log) = (
            rig.Ttl,
            (source as IOutputDevice)?.Outputs,
            source.Layout.IndexOf(ChannelRole.Digital),
            log
        );
        if ((ttl.MarkerLine ?? ttl.TriggerLine) is not null && channel < 0)
            throw new InputException(
                rig.Name,
                "[ttl] names an input line, but the acquisition device has no digital input"
            );
        if (ttl.EpochLine is not null && outputs is null)
            throw new InputException(rig.Name, "[ttl] names an output line, but the acquisition device has no outputs");
    }

    /// <summary>The sample of the trigger line's latest rising edge, or −1.</summary>
    public long LastTrigger => Volatile.Read(ref lastTrigger);

    /// <param name="epoch">What the stage is showing now; −1 for the background.</param>
    public void Process(SampleBlock block, int epoch)
    {
        for (var row = 0; row < block.Count && ttl.TriggerLine is { } trigger; row++)
        {
            var high = ((block.Buffer[(row * block.Channels) + channel] >> trigger) & 1) == 1;
            if (high && !triggerWasHigh)
                Volatile.Write(ref lastTrigger, block.FirstSample + row);
            triggerWasHigh = high;
        }
        if (ttl.EpochLine is { } line && outputs is not null)
            Mark(line, outputs, epoch);
    }

    // Each edge is waited for, so that epochs with no gap between them still get a rising edge each.
    private void Mark(int line, OutputSchedule schedule, int epoch)
    {
        while (schedule.TryTakeEdge(out var edge))
        {
            (lineIsHigh, awaitingEdge) = (edge.High, false);
            log(new TtlEdge(edge.Sample, edge.Line, edge.High, markedEpoch));
        }
        if (!awaitingEdge && !lineIsHigh && epoch > markedEpoch)
            (markedEpoch, awaitingEdge) = (epoch, true);
        awaitingEdge &= epoch >= 0;
        schedule.SetLine(line, epoch >= 0 && (awaitingEdge || (lineIsHigh && epoch == markedEpoch)));
    }
}
