using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Experiments.Electrodes;
using Rig.Recordings.Log;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Experiments.Live;

/// <summary>Turns blocks of samples into spikes and timed frames, and logs both.</summary>
public sealed class LiveAnalysis
{
    private const double BatchSeconds = 0.25;
    private const double KeepSeconds = 10;

    private readonly IStage stage;
    private readonly Action<LogRecord> log;
    private readonly double sampleRateHz;
    private readonly IReadOnlyList<Channel> channels;
    private readonly ISpikeFinder? finder;
    private readonly FrameTimeline timeline;
    private readonly List<Spike> unloggedSpikes = [];
    private readonly List<ShownFrame> unloggedFrames = [];
    private long sample;
    private long batchEnd;
    private int batches;
    private long unitsLoggedAt;
    private IReadOnlyDictionary<int, int> mergedInto = new Dictionary<int, int>();

    internal LiveAnalysis(RigDescription rig, ISampleSource source, IStage stage, Action<LogRecord> log)
    {
        (this.stage, this.log, sampleRateHz, channels) = (
            stage,
            log,
            source.Layout.SampleRateHz,
            source.Layout.Channels
        );
        Clock = new HostClock(sampleRateHz);
        Amplifiers = new AmplifierBank(rig.Amplifier, source, log);
        finder =
            rig.Amplifier.Count > 0 ? new PatchSpikes(source.Layout, Amplifiers)
            : source.Layout.ElectrodePositions.Count > 0 ? ArraySpikes(source.Layout, rig.Detection)
            : null;
        Photodiode = PhotodiodeWatch.For(rig, source.Layout, stage.Info.RefreshHz, log);
        Epochs = new EpochTracker(
            source.Layout,
            new Screen(rig.Display, stage.Info.RefreshHz).FramesPerRefresh,
            Photodiode is not null,
            log
        );
        timeline = new FrameTimeline(sampleRateHz / stage.Info.RefreshHz, OnFrame);
    }

    /// <summary>The sample after the last one analysed.</summary>
    public long Sample => Volatile.Read(ref sample);

    public IReadOnlyList<Unit> Units { get; private set; } = [];

    /// <summary>The sorter is still listening, so spikes have no units yet.</summary>
    internal bool IsLearning { get; private set; } = true;

    /// <summary>Refreshes that showed a frame of an epoch, since the rig was opened.</summary>
    public long EpochRefreshes { get; private set; }

    /// <summary>From handing a frame to the display until the photodiode sees it.</summary>
    public double LatencyMs => 1000 * timeline.LatencySamples / sampleRateHz;

    /// <summary>What the stage last handed to the display.</summary>
    public SubmittedFrame NewestFrame
    {
        get
        {
            lock (Gate)
                return timeline.Newest;
        }
    }

    /// <summary>The first epoch of which nothing has been shown.</summary>
    public int NextEpoch => NewestFrame is var frame ? Math.Max(frame.Epoch, frame.FinishedEpoch) + 1 : 0;

    /// <summary>Channels that have lately reached the end of their range.</summary>
    public int ClippingChannels => finder?.ClippingChannels ?? 0;

    public AmplifierBank Amplifiers { get; }

    /// <summary>Null on a rig without one.</summary>
    public PhotodiodeWatch? Photodiode { get; }

    /// <summary>Held while <see cref="Epochs"/> is used. The acquisition thread never takes it.</summary>
    internal Lock Gate { get; } = new();

    internal EpochTracker Epochs { get; }

    internal HostClock Clock { get; }

    /// <summary>The epoch of the stage's latest frame, or −1.</summary>
    internal int NewestEpoch => timeline.Newest.Epoch;

    /// <summary>What one step of a channel's samples means; for an amplifier, in its present mode.</summary>
    public (double PerStep, string Units) ScaleOf(int channel) =>
        Amplifiers.States.FirstOrDefault(state => state.Channel == channel) is { Mode: { } mode } amplifier
            ? (channels[channel].UnitsPerStep * amplifier.InputPerVolt, mode.ClampsVoltage() ? "pA" : "mV")
            : (channels[channel].UnitsPerStep, channels[channel].Units);

    /// <summary>The signed level that a channel's filtered spikes must pass, in the units of <see cref="ScaleOf"/>; null if it has none.</summary>
    public double? ThresholdOf(int channel) => finder?.Threshold(channel);

    /// <summary>Spikes from this sample on. The last ten seconds are kept.</summary>
    public List<Spike> SpikesSince(double fromSample)
    {
        lock (Gate)
            return Epochs.SpikesSince(fromSample);
    }

    internal void Process(SampleBlock block)
    {
        var spikes = finder is null ? [] : finder.Process(block);
        var learnt = IsLearning && finder?.IsLearning != true;
        var units = learnt || (block.EndSample >= batchEnd && batches++ % 4 == 0) ? finder?.Units() : null;
        lock (Gate)
        {
            if (sample > 0 && block.FirstSample > sample)
                Epochs.SamplesLost();
            Volatile.Write(ref sample, block.EndSample);
            unloggedSpikes.AddRange(spikes);
            Epochs.Add(block, spikes, finder?.CompleteSample ?? sample);
            while (stage.TryTake(out var frame))
                timeline.Submit(frame, Clock.SampleAt(frame.Timestamp) ?? block.FirstSample);
            if (Photodiode is not null)
                timeline.See(Photodiode.Process(block, timeline.NewestSequence));
            timeline.EstimateBefore(sample - (Photodiode is null ? 0 : PhotodiodeWatch.PatienceSeconds * sampleRateHz));
            if (units is not null)
                Update(units);
            IsLearning &= !learnt;
            if (sample < batchEnd)
                return;
            batchEnd = sample + (long)(BatchSeconds * sampleRateHz);
            LogBatches();
            Epochs.ForgetBefore(sample - (KeepSeconds * sampleRateHz));
        }
    }

    /// <summary>Starts the log afresh, for a recording that begins on a rig already running.</summary>
    internal void BeginRun(Action attach)
    {
        lock (Gate)
        {
            LogBatches();
            attach();
            foreach (var state in Amplifiers.States)
                log(state);
            LogUnits();
        }
    }

    /// <summary>Logs all that is known. Frames of epochs that the photodiode has not yet decided get estimated times.</summary>
    internal void EndRun()
    {
        lock (Gate)
        {
            if (!Epochs.AllEnded)
                timeline.EstimateBefore(double.PositiveInfinity);
            Epochs.EndAll();
            LogUnits();
            LogBatches();
        }
    }

    private static ISpikeFinder ArraySpikes(SourceLayout layout, DetectionDescription detection) =>
        detection.Sort ? new SortedSpikes(layout, detection) : new ElectrodeSpikes(layout, detection);

    // Quality figures change all the time, so they are logged only now and then.
    private void Update(IReadOnlyList<Unit> units)
    {
        var changed = !units.Select(unit => unit.Id).SequenceEqual(Units.Select(unit => unit.Id));
        (Units, mergedInto) = (units, changed ? finder!.MergedInto.ToDictionary() : mergedInto);
        if (sample - unitsLoggedAt > (changed ? 0 : KeepSeconds * sampleRateHz))
            LogUnits();
    }

    private void LogUnits()
    {
        unitsLoggedAt = sample;
        if (Units.Count > 0)
            log(new UnitList(Units) { MergedInto = mergedInto });
    }

    private void OnFrame(SubmittedFrame submitted, ShownFrame frame)
    {
        // A batch is stored as consecutive frames.
        if (unloggedFrames is [.., var last] && last.Sequence + 1 != frame.Sequence)
            LogBatches();
        unloggedFrames.Add(frame);
        EpochRefreshes += frame.Epoch >= 0 ? 1 : 0;
        Epochs.Add(submitted, frame);
    }

    private void LogBatches()
    {
        if (unloggedFrames.Count > 0)
            log(FrameBatch.Of(unloggedFrames));
        if (unloggedSpikes.Count > 0)
            log(SpikeBatch.Of(unloggedSpikes));
        unloggedFrames.Clear();
        unloggedSpikes.Clear();
    }
}
