using Rig.Core;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Gathers frames and spikes, which are too many to log one by one, into records of many each.</summary>
internal sealed class LogBatcher(Action<LogRecord> log)
{
    private readonly List<Spike> spikes = [];
    private readonly List<ShownFrame> frames = [];

    /// <summary>Keeps spikes for the next batch.</summary>
    public void Add(ReadOnlySpan<Spike> found) => spikes.AddRange(found);

    /// <summary>Keeps a frame for the next batch.</summary>
    public void Add(ShownFrame frame)
    {
        // A batch stores only its first frame's number, so its frames must be consecutive.
        if (frames.Count > 0 && frames[^1].Sequence + 1 != frame.Sequence)
            Flush();
        frames.Add(frame);
    }

    /// <summary>
    /// Takes the units from the spikes that are being kept, since their ids are about to mean other cells.
    /// </summary>
    public void ForgetUnits()
    {
        for (var i = 0; i < spikes.Count; i++)
            spikes[i] = spikes[i] with { Unit = Spike.Unassigned };
    }

    /// <summary>Logs all that has been kept.</summary>
    public void Flush()
    {
        if (frames.Count > 0)
            log(FrameBatch.Of(frames));
        if (spikes.Count > 0)
            log(SpikeBatch.Of(spikes));
        frames.Clear();
        spikes.Clear();
    }
}
