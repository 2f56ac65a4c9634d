using Rig.Core;
using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Gathers frames and spikes, which are too many to log one by one, into records of many each.</summary>
internal sealed class LogBatcher(Action<LogRecord> log)
{
    /// <summary>The whole learning time comes at once, and one damaged record must not cost all of it.</summary>
    private const int MostSpikesPerRecord = 20_000;

    private readonly List<Spike> spikes = [];

    /// <summary>The run's spikes of the learning time. They are logged only if they never get their units.</summary>
    private List<Spike> unsorted = [];
    private readonly List<ShownFrame> frames = [];
    private long runFromSample;

    /// <summary>How far the spikes that are being kept reach, until the log has been told.</summary>
    private long? completeSample;

    /// <summary>Logs what came before a run that starts at this sample, and keeps the rest of that out of it.</summary>
    public void BeginRun(long sample)
    {
        Flush();
        unsorted = [];
        runFromSample = sample;
    }

    /// <summary>Keeps the spikes that a block has brought for the next batch, unless they will come again.</summary>
    public void Add(ReadOnlySpan<Spike> found, SortingStage stage)
    {
        if (stage == SortingStage.Learning)
        {
            unsorted.AddRange(found);
            return;
        }
        if (stage == SortingStage.JustLearnt)
        {
            unsorted = [];
            while (found is [var first, ..] && first.Sample < runFromSample)
                found = found[1..];
        }
        spikes.AddRange(found);
    }

    /// <summary>Notes that every spike before this sample has been added with its unit.</summary>
    public void MarkComplete(long sample) => completeSample = sample;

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
        spikes.AddRange(unsorted);
        unsorted = [];
        for (var i = 0; i < spikes.Count; i++)
            spikes[i] = spikes[i] with { Unit = Spike.Unassigned };
    }

    /// <summary>Logs all that has been kept.</summary>
    public void Flush()
    {
        if (frames.Count > 0)
            log(FrameBatch.Of(frames));
        for (var start = 0; start < spikes.Count; start += MostSpikesPerRecord)
            log(SpikeBatch.Of(spikes[start..Math.Min(spikes.Count, start + MostSpikesPerRecord)]));
        if (completeSample is { } upToSample)
            log(new SpikesLogged(upToSample));
        completeSample = null;
        frames.Clear();
        spikes.Clear();
    }
}
