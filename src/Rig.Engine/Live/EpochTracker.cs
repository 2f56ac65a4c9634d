using Rig.Core;
using Rig.Core.Devices;
using Rig.Recordings.Log;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Staging;

namespace Rig.Experiments.Live;

/// <summary>Follows queued epochs frame by frame, and keeps the spikes that their trials will need.</summary>
internal sealed class EpochTracker(
    SourceLayout layout,
    int framesPerRefresh,
    bool expectsPhotodiode,
    Action<LogRecord> log
)
{
    private readonly List<EpochProgress> epochs = [];
    private readonly List<Spike> spikes = [];
    private readonly InputHistory inputs = new(layout);
    private EpochProgress? showing;
    private LiveValues live;
    private long gapFrames;

    public bool AllEnded => epochs.TrueForAll(epoch => epoch.Ended);

    /// <summary>No spike before this sample is still to come.</summary>
    public long CompleteSample { get; private set; }

    /// <summary>The first sample that a trial may still ask for, if any may.</summary>
    public double? OldestNeeded =>
        epochs.Find(epoch => !epoch.Released && epoch.Frames.Count > 0)?.Frames[0].OnsetSample;

    /// <summary>The samples from which commands under way still need the inputs and spikes.</summary>
    public List<long> Sweeps { get; } = [];

    private double BaselineSamples => Trial.BaselineSeconds * layout.SampleRateHz;

    public void SaveTo(Recordings.RecordingWriter? writer) => inputs.Saved = writer;

    public EpochProgress Expect(EpochQueued epoch)
    {
        epochs.Add(new EpochProgress(epoch));
        return epochs[^1];
    }

    public void Add(SampleBlock block, ReadOnlySpan<Spike> found, long completeSample)
    {
        inputs.Add(block);
        spikes.AddRange(found);
        CompleteSample = completeSample;
    }

    public void Add(in SubmittedFrame submitted, in ShownFrame frame)
    {
        if (showing is not null && showing.Epoch.Epoch != frame.Epoch)
        {
            Note(showing, frame with { Frame = showing.ShownFrames });
            End(showing);
            (showing, gapFrames) = (null, 0);
        }
        foreach (var epoch in epochs)
        {
            if (epoch.Epoch.Epoch == frame.Epoch && showing is null)
                (showing, live, epoch.GapFrames) = (epoch, default, gapFrames);
            else if (epoch.Epoch.Epoch <= submitted.FinishedEpoch && epoch != showing && !epoch.Ended)
                End(epoch);
        }
        if (showing is null)
        {
            gapFrames++;
            return;
        }
        Note(showing, frame);
        showing.ShownFrames = Math.Min(frame.Frame + framesPerRefresh, showing.Epoch.Scene.Frames);
        var values = submitted.Live;
        if (!((ReadOnlySpan<float>)values).SequenceEqual(live))
            log(new LiveChange(frame.Epoch, frame.Frame, [.. live = values]));
    }

    public void SamplesLost()
    {
        // The frames of the lost stretch are still to be resolved, so it may belong to the next epoch as well.
        foreach (var epoch in epochs.Where(epoch => !epoch.Ended).Take(2))
            epoch.TimingFault = true;
    }

    /// <summary>Ends whatever is left, when no more frames will come.</summary>
    public void EndAll()
    {
        epochs.FindAll(epoch => !epoch.Ended).ForEach(End);
        epochs.Clear();
        showing = null;
    }

    /// <summary>The next frames of an epoch with their spikes, or null while they are not all known.</summary>
    public Trial? TryTake(EpochProgress epoch, int frames)
    {
        var refreshes = (frames + framesPerRefresh - 1) / framesPerRefresh;
        if (epoch.Frames.Count <= refreshes && !epoch.Ended)
            return null;
        var taken = epoch.Frames[..Math.Min(refreshes + 1, epoch.Frames.Count)];
        if (taken.Count > 0 && CompleteSample < taken[^1].OnsetSample)
            return null;
        var (from, to) =
            taken.Count == 0 ? (0, 0) : (taken[0].OnsetSample, Math.Max(taken[0].OnsetSample, taken[^1].OnsetSample));
        var trial = new Trial(
            epoch.Epoch,
            taken,
            framesPerRefresh,
            epoch.OnsetSample,
            spikes[FirstAtOrAfter(from)..FirstAtOrAfter(to)],
            layout.SampleRateHz,
            epoch.TimingFault
        )
        {
            Inputs = inputs.Copy(from, to),
        };
        if (layout.ElectrodePositions.Count == 0 && epoch.TakenFrames <= epoch.Epoch.OnsetFrame)
            epoch.Baseline = inputs.Copy(trial.OnsetSample - BaselineSamples, trial.OnsetSample);
        trial.Baseline = epoch.Baseline;
        epoch.Frames.RemoveRange(0, Math.Max(0, taken.Count - 1));
        epoch.TakenFrames += trial.FrameCount;
        return trial;
    }

    public void ForgetBefore(double sample)
    {
        epochs.RemoveAll(epoch => epoch is { Released: true, Ended: true });
        sample = Math.Min(Math.Min(sample, OldestNeeded ?? sample), Sweeps.Count > 0 ? Sweeps.Min() : sample);
        spikes.RemoveRange(0, FirstAtOrAfter(sample));
        inputs.ForgetBefore(sample - BaselineSamples);
    }

    public Inputs InputsBetween(long fromSample, long toSample) => inputs.Copy(fromSample, toSample);

    public List<Spike> SpikesSince(double sample) => spikes[FirstAtOrAfter(sample)..];

    private void Note(EpochProgress epoch, in ShownFrame frame)
    {
        if (!epoch.Released)
            epoch.Frames.Add(frame);
        var (onset, end) = (epoch.Epoch.OnsetFrame, epoch.Epoch.OnsetFrame + epoch.Epoch.StimulusFrames);
        if (frame.Frame <= onset)
            epoch.OnsetSample = frame.OnsetSample;
        else if (frame.Frame - onset < framesPerRefresh)
            epoch.OnsetSample +=
                (frame.OnsetSample - epoch.OnsetSample) * (onset % framesPerRefresh) / framesPerRefresh;
        // The stimulus may start or end within a refresh, which is then judged as if it did so at that edge.
        var nearest = Math.Clamp(
            Math.Clamp(frame.Frame, onset, end),
            frame.Frame - framesPerRefresh + 1,
            frame.Frame + framesPerRefresh - 1
        );
        epoch.TimingFault |= Trial.IsFault(epoch.Epoch, frame with { Frame = nearest }, expectsPhotodiode);
    }

    private void End(EpochProgress epoch)
    {
        epoch.Ended = true;
        log(new EpochEnded(epoch.Epoch.Epoch, epoch.ShownFrames, epoch.TimingFault, epoch.GapFrames));
    }

    private int FirstAtOrAfter(double sample)
    {
        int low = 0,
            high = spikes.Count;
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = spikes[middle].Sample < sample ? (middle + 1, high) : (low, middle);
        }
        return low;
    }
}
