using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Experiments.Electrodes;
using Rig.Recordings.Log;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Experiments.Live;

/// <summary>Turns blocks of samples into spikes and timed frames, and logs both.</summary>
/// <remarks>
/// Each block first goes to the spike finder, which is the slow part and takes no lock. Then, under one lock, its
/// spikes are added to the epochs, the stage's reports are matched with the photodiode, and four times a second all of
/// it is logged. Protocols and the console take the same lock to look at the results. The acquisition thread never
/// does.
/// </remarks>
public sealed class LiveAnalysis
{
    private const double BatchSeconds = 0.25;

    /// <summary>
    /// Listing the units takes a while on a large array, so it is done only for every so many batches.
    /// </summary>
    private const int BatchesPerUnitList = 4;

    /// <summary>How far back <see cref="SpikesSince"/> reaches.</summary>
    private const double KeepSeconds = 10;

    private readonly IStage stage;
    private readonly Action<LogRecord> log;
    private readonly SourceLayout layout;
    private readonly ISpikeFinder? finder;
    private readonly FrameTimeline timeline;
    private readonly UnitTracker units;
    private readonly LogBatcher batcher;
    private readonly List<SubmittedFrame> reports = [];
    private long sample;
    private long batchEndSample;
    private int batchesCounted;

    internal LiveAnalysis(RigDescription rig, ISampleSource source, IStage stage, Action<LogRecord> log)
    {
        this.stage = stage;
        this.log = log;
        layout = source.Layout;
        var refreshHz = stage.Info.RefreshHz;
        var framesPerRefresh = new Screen(rig.Display, refreshHz).FramesPerRefresh;

        Clock = new HostClock(layout.SampleRateHz);
        Amplifiers = new AmplifierBank(rig.Amplifier, source, log);
        finder = ChooseSpikeFinder(rig);
        Photodiode = PhotodiodeWatch.For(rig, layout, refreshHz, log);
        Epochs = new EpochTracker(layout, framesPerRefresh, expectsPhotodiode: Photodiode is not null, log);
        timeline = new FrameTimeline(samplesPerRefresh: layout.SampleRateHz / refreshHz, OnFrameTimed);
        units = new UnitTracker(layout.SampleRateHz, log);
        batcher = new LogBatcher(log);
    }

    /// <summary>The sample after the last one analysed. This is "now" for everything that is logged.</summary>
    public long Sample => Volatile.Read(ref sample);

    /// <summary>The units known so far, good or not. The list is renewed once a second.</summary>
    public IReadOnlyList<Unit> Units => units.Units;

    /// <summary>How many refreshes have shown a frame of an epoch since the rig was opened.</summary>
    public long EpochRefreshes { get; private set; }

    /// <summary>From handing a frame to the display until the photodiode sees it.</summary>
    public double LatencyMs => 1000 * timeline.LatencySamples / layout.SampleRateHz;

    /// <summary>What the stage last handed to the display.</summary>
    public SubmittedFrame NewestFrame
    {
        get
        {
            lock (Gate)
                return timeline.Newest;
        }
    }

    /// <summary>The id of the first epoch of which nothing has been shown.</summary>
    public int NextEpoch
    {
        get
        {
            var newest = NewestFrame;
            return Math.Max(newest.Epoch, newest.FinishedEpoch) + 1;
        }
    }

    /// <summary>How many channels have lately reached the end of their range.</summary>
    public int ClippingChannels => finder?.ClippingChannels ?? 0;

    /// <summary>The patch amplifiers; an array rig has none.</summary>
    public AmplifierBank Amplifiers { get; }

    /// <summary>The photodiode; null on a rig without one.</summary>
    public PhotodiodeWatch? Photodiode { get; }

    /// <summary>The sorter is still learning, so spikes have no units yet.</summary>
    internal bool IsLearning { get; private set; } = true;

    /// <summary>Held while <see cref="Epochs"/> is used.</summary>
    internal Lock Gate { get; } = new();

    /// <summary>The epochs that have been queued, and their trials.</summary>
    internal EpochTracker Epochs { get; }

    /// <summary>Turns the computer's time into samples.</summary>
    internal HostClock Clock { get; }

    /// <summary>The epoch of the stage's latest frame, or −1. For the analysis thread alone.</summary>
    internal int NewestEpoch => timeline.Newest.Epoch;

    /// <summary>What one step of a channel's samples means; for an amplifier, in its present mode.</summary>
    public (double PerStep, string Units) ScaleOf(int channel)
    {
        var declared = layout.Channels[channel];
        var amplifier = Amplifiers.States.FirstOrDefault(state => state.Channel == channel);
        if (amplifier?.Mode is not { } mode)
            return (declared.UnitsPerStep, declared.Units);
        return (declared.UnitsPerStep * amplifier.InputPerVolt, mode.ClampsVoltage() ? "pA" : "mV");
    }

    /// <summary>
    /// The signed level that a channel's filtered spikes must pass, in the units of <see cref="ScaleOf"/>; null if it
    /// has none.
    /// </summary>
    public double? ThresholdOf(int channel) => finder?.Threshold(channel);

    /// <summary>A copy of the spikes from this sample on. The last ten seconds are kept.</summary>
    public List<Spike> SpikesSince(double fromSample)
    {
        lock (Gate)
            return Epochs.SpikesSince(fromSample);
    }

    /// <summary>Analyses the next block.</summary>
    internal void Process(SampleBlock block)
    {
        var spikes = finder is null ? [] : finder.Process(block);
        var hasJustLearnt = IsLearning && finder?.IsLearning != true;
        var endsBatch = block.EndSample >= batchEndSample;
        var isUnitListDue = hasJustLearnt || (endsBatch && batchesCounted % BatchesPerUnitList == 0);
        var unitList = isUnitListDue ? finder?.Units() : null;
        if (endsBatch && !hasJustLearnt)
            batchesCounted++;

        lock (Gate)
        {
            var followsGap = sample > 0 && block.FirstSample > sample;
            AddSamples(block, spikes, followsGap);
            TimeFrames(block, followsGap);
            if (unitList is not null)
                units.Update(unitList, finder!, sample);
            if (hasJustLearnt)
                IsLearning = false;
            if (endsBatch)
                EndBatch();
        }
    }

    /// <summary>Starts the log afresh, for a recording that begins on a rig that is already running.</summary>
    /// <param name="attach">
    /// Attaches the recording. All that came before is logged first, and so stays out of it.
    /// </param>
    internal void BeginRun(Action attach)
    {
        lock (Gate)
        {
            batcher.Flush();
            attach();
            foreach (var state in Amplifiers.States)
                log(state);
            units.Log(sample);
        }
    }

    /// <summary>
    /// Logs all that is known. Frames of epochs that the photodiode has not yet seen get estimated times.
    /// </summary>
    internal void EndRun()
    {
        lock (Gate)
        {
            if (!Epochs.AllEnded)
                timeline.EstimateBefore(double.PositiveInfinity);
            Epochs.EndAll();
            units.Log(sample);
            batcher.Flush();
        }
    }

    private ISpikeFinder? ChooseSpikeFinder(RigDescription rig)
    {
        if (rig.Amplifier.Count > 0)
            return new AmplifierSpikes(layout, Amplifiers);
        if (layout.ElectrodePositions.Count == 0)
            return null;
        return rig.Detection.Sort
            ? new SortedSpikes(layout, rig.Detection)
            : new ElectrodeSpikes(layout, rig.Detection);
    }

    private void AddSamples(SampleBlock block, ReadOnlySpan<Spike> spikes, bool followsGap)
    {
        if (followsGap)
        {
            var lostCount = block.FirstSample - sample;
            Epochs.SamplesLost(sample, lostCount);
            log(new AnalysisGap(sample, lostCount));
        }
        Volatile.Write(ref sample, block.EndSample);
        batcher.Add(spikes);
        Epochs.AddSamples(block, spikes, completeSample: finder?.CompleteSample ?? sample);
    }

    private void TimeFrames(SampleBlock block, bool followsGap)
    {
        reports.Clear();
        while (stage.TryTake(out var frame))
            reports.Add(frame);

        // In simulated time a frame is drawn just before the block that follows it. Several come at once only after a
        // gap, and were then a refresh apart.
        for (var i = 0; i < reports.Count; i++)
        {
            var refreshesEarlier = followsGap ? reports.Count - 1 - i : 0;
            var simulatedSample = block.FirstSample - (refreshesEarlier * layout.SampleRateHz / stage.Info.RefreshHz);
            timeline.Submit(reports[i], Clock.SampleAt(reports[i].Timestamp) ?? simulatedSample);
        }

        if (Photodiode is null)
        {
            timeline.EstimateBefore(sample);
            return;
        }
        timeline.See(Photodiode.Process(block, timeline.Newest.Sequence));
        timeline.EstimateBefore(sample - (PhotodiodeWatch.PatienceSeconds * layout.SampleRateHz));
    }

    private void OnFrameTimed(SubmittedFrame submitted, ShownFrame frame)
    {
        batcher.Add(frame);
        if (frame.Epoch >= 0)
            EpochRefreshes++;
        Epochs.AddFrame(submitted, frame);
    }

    private void EndBatch()
    {
        batchEndSample = sample + (long)(BatchSeconds * layout.SampleRateHz);
        batcher.Flush();
        Epochs.ForgetBefore(sample - (KeepSeconds * layout.SampleRateHz));
    }
}
