using Rig.Core;
using Rig.Core.Devices;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Staging;

namespace Rig.Experiments.Live;

/// <summary>Follows queued epochs frame by frame, and cuts trials from them.</summary>
/// <remarks>
/// Frames and spikes both come some time after they happened, and not equally late. So the tracker keeps the recent
/// spikes and samples, and cuts a trial only when the frame after it has its time and the spikes are complete up to
/// there. It is not safe for several threads: its users hold <see cref="LiveAnalysis.Gate"/>.
/// </remarks>
/// <param name="layout">The source's channels and rate.</param>
/// <param name="framesPerRefresh">More than 1 on a projector in pattern mode.</param>
/// <param name="expectsPhotodiode">Whether a frame that was not verified is a fault.</param>
/// <param name="log">Takes the end of each epoch, and each change of its live values.</param>
internal sealed class EpochTracker(
    SourceLayout layout,
    int framesPerRefresh,
    bool expectsPhotodiode,
    Action<LogRecord> log
)
{
    private readonly List<EpochProgress> epochs = [];
    private readonly InputHistory inputs = new(layout);
    private readonly GapList gaps = new(layout.SampleRateHz);
    private EpochProgress? showing;
    private LiveValues loggedLiveValues;
    private long gapFrames;

    /// <summary>Nothing that was queued is still to be shown.</summary>
    public bool AllEnded => epochs.TrueForAll(epoch => epoch.Ended);

    /// <summary>The spikes that have been kept.</summary>
    public RecentSpikes Spikes { get; } = new();

    /// <summary>No spike before this sample is still to come.</summary>
    public long CompleteSample { get; private set; }

    /// <summary>
    /// For each amplifier command under way, the sample from which it needs the inputs and spikes kept.
    /// </summary>
    public List<long> Sweeps { get; } = [];

    private double BaselineSamples => Trial.BaselineSeconds * layout.SampleRateHz;

    /// <summary>Says where the samples are being recorded, so that old trials need not hold theirs in memory.</summary>
    public void SaveTo(RecordingWriter? writer) => inputs.Saved = writer;

    /// <summary>Starts to follow an epoch that is about to go to the stage.</summary>
    public EpochProgress Expect(EpochQueued epoch)
    {
        var progress = new EpochProgress(epoch);
        epochs.Add(progress);
        return progress;
    }

    /// <summary>Takes the next block, and the sample up to which <see cref="Spikes"/> are complete.</summary>
    public void AddSamples(SampleBlock block, long completeSample)
    {
        inputs.Add(block);
        CompleteSample = completeSample;
    }

    /// <summary>Takes the next refresh, once it has its time.</summary>
    public void AddFrame(in SubmittedFrame submitted, in ShownFrame frame)
    {
        if (showing is not null && showing.Epoch.Epoch != frame.Epoch)
        {
            // This refresh belongs to something else, and so marks the end of the epoch's last frame.
            AddToEpoch(showing, frame with { Frame = showing.ShownFrames });
            End(showing);
            showing = null;
            gapFrames = 0;
        }
        StartOrDropEpochs(frame.Epoch, submitted.FinishedEpoch);
        if (showing is null)
        {
            gapFrames++;
            return;
        }

        AddToEpoch(showing, frame);
        showing.ShownFrames = Math.Min(frame.Frame + framesPerRefresh, showing.Epoch.Scene.Frames);
        LogIfChanged(submitted.Live, frame);
    }

    /// <summary>
    /// Notes samples that were lost just now, and marks the epochs that they may belong to as faulty.
    /// </summary>
    public void SamplesLost(long firstSample, long count)
    {
        gaps.Add(firstSample, count);

        // The frames of the lost stretch have no times yet, so it may belong to the next epoch as well.
        foreach (var epoch in epochs.Where(epoch => !epoch.Ended).Take(2))
            epoch.TimingFault = true;
    }

    /// <summary>Ends whatever is left, when no more frames will come.</summary>
    public void EndAll()
    {
        foreach (var epoch in epochs.Where(epoch => !epoch.Ended))
            End(epoch);
        epochs.Clear();
        showing = null;
    }

    /// <summary>The next frames of an epoch with their spikes, or null while they are not all known.</summary>
    public Trial? TryTake(EpochProgress epoch, int frames)
    {
        // One refresh more than the trial has is needed, to mark its end.
        var refreshCount = ((frames + framesPerRefresh - 1) / framesPerRefresh) + 1;
        if (epoch.Frames.Count < refreshCount && !epoch.Ended)
            return null;
        var refreshes = epoch.Frames[..Math.Min(refreshCount, epoch.Frames.Count)];
        if (refreshes.Count > 0 && CompleteSample < refreshes[^1].OnsetSample)
            return null;

        var trial = Cut(epoch, refreshes);

        // The last refresh stays, since it is also the first of the next stretch.
        epoch.Frames.RemoveRange(0, Math.Max(0, refreshes.Count - 1));
        epoch.TakenFrames += trial.FrameCount;
        return trial;
    }

    /// <summary>Drops the spikes and samples before this one, but none that a trial or a command still needs.</summary>
    public void ForgetBefore(double sample)
    {
        epochs.RemoveAll(epoch => epoch.Released && epoch.Ended);

        var keepFromSample = sample;
        if (epochs.Find(epoch => !epoch.Released && epoch.Frames.Count > 0) is { } oldestInUse)
            keepFromSample = Math.Min(keepFromSample, oldestInUse.Frames[0].OnsetSample);
        if (Sweeps.Count > 0)
            keepFromSample = Math.Min(keepFromSample, Sweeps.Min());

        Spikes.ForgetBefore(keepFromSample);
        inputs.ForgetBefore(keepFromSample - BaselineSamples);
        gaps.ForgetBefore(keepFromSample - BaselineSamples);
    }

    /// <summary>A copy of the channels that are not electrodes, from one sample up to another.</summary>
    public Inputs InputsBetween(long fromSample, long toSample) => inputs.Copy(fromSample, toSample);

    /// <summary>Whether any samples were lost from one up to another.</summary>
    public bool HasGapBetween(long fromSample, long toSample) => gaps.Within(fromSample, toSample).Count > 0;

    /// <summary>The gaps that reach into the time from one sample up to another.</summary>
    public List<LostStretch> GapsBetween(double fromSample, double toSample) => gaps.Within(fromSample, toSample);

    /// <summary>A copy of the spikes from this sample on, as far as they have been kept.</summary>
    public List<Spike> SpikesSince(double sample) => Spikes.Between(sample, double.PositiveInfinity);

    private Trial Cut(EpochProgress epoch, List<ShownFrame> refreshes)
    {
        // An epoch that was dropped before its first frame gives an empty trial.
        var fromSample = refreshes.Count > 0 ? refreshes[0].OnsetSample : 0;
        var toSample = refreshes.Count > 0 ? Math.Max(fromSample, refreshes[^1].OnsetSample) : 0;
        var trialSpikes = Spikes.Between(fromSample, toSample);
        var trial = new Trial(
            epoch.Epoch,
            refreshes,
            framesPerRefresh,
            epoch.OnsetSample,
            trialSpikes,
            layout.SampleRateHz,
            epoch.TimingFault
        )
        {
            Inputs = inputs.Copy(fromSample, toSample),
            Awaited = Spikes.Await(fromSample, toSample),
        };

        // Only currents need a baseline, and an array has none.
        var isPatchRig = layout.ElectrodePositions.Count == 0;
        if (isPatchRig && epoch.TakenFrames <= epoch.Epoch.OnsetFrame)
            epoch.Baseline = inputs.Copy(trial.OnsetSample - BaselineSamples, trial.OnsetSample);
        trial.Baseline = epoch.Baseline;
        trial.FindGaps(gaps);
        return trial;
    }

    /// <summary>Starts the epoch that is on the display, and ends any that the stage has dropped unshown.</summary>
    private void StartOrDropEpochs(int shownEpoch, int finishedEpoch)
    {
        foreach (var epoch in epochs)
        {
            if (epoch.Epoch.Epoch == shownEpoch && showing is null)
            {
                showing = epoch;
                loggedLiveValues = default;
                epoch.GapFrames = gapFrames;
            }
            else if (epoch.Epoch.Epoch <= finishedEpoch && epoch != showing && !epoch.Ended)
            {
                End(epoch);
            }
        }
    }

    private void LogIfChanged(LiveValues values, in ShownFrame frame)
    {
        ReadOnlySpan<float> slots = values;
        if (slots.SequenceEqual(loggedLiveValues))
            return;
        loggedLiveValues = values;
        log(new LiveChange(frame.Epoch, frame.Frame, slots.ToArray()));
    }

    private void AddToEpoch(EpochProgress epoch, in ShownFrame refresh)
    {
        if (!epoch.Released)
            epoch.Frames.Add(refresh);

        var onsetFrame = epoch.Epoch.OnsetFrame;
        if (refresh.Frame <= onsetFrame)
        {
            epoch.OnsetSample = refresh.OnsetSample;
        }
        else if (refresh.Frame - onsetFrame < framesPerRefresh)
        {
            // The onset lay within the refresh before this one, whose frames share it evenly.
            var refreshSamples = refresh.OnsetSample - epoch.OnsetSample;
            epoch.OnsetSample += refreshSamples * (onsetFrame % framesPerRefresh) / framesPerRefresh;
        }
        epoch.TimingFault |= Spoils(epoch.Epoch, refresh);
    }

    /// <summary>Whether a refresh changed its epoch's light, or may have without the photodiode seeing it.</summary>
    private bool Spoils(EpochQueued epoch, in ShownFrame refresh)
    {
        var isUnseen = expectsPhotodiode && !refresh.Marks.HasFlag(FrameMarks.Verified);
        return FrameFaults.ProlongsStimulus(epoch, refresh, framesPerRefresh)
            || (isUnseen && FrameFaults.ShowsStimulus(epoch, refresh, framesPerRefresh));
    }

    private void End(EpochProgress epoch)
    {
        epoch.Ended = true;
        log(new EpochEnded(epoch.Epoch.Epoch, epoch.ShownFrames, epoch.TimingFault, epoch.GapFrames));
    }
}
