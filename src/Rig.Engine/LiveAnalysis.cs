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
/// spikes are added to the epochs, the stage's reports are matched with the photodiode, and ten times a second all of
/// it is logged. Protocols and the console take the same lock to look at the results. The acquisition thread never
/// does. A block's merges and saturations are logged under that lock too, so no trial is cut without them.
/// <para>
/// While a sorter learns, its spikes serve the console and the cutting of trials, but are not logged. When it has
/// learnt they all come again with their units, and go to the log and to the trials that have been cut meanwhile.
/// </para>
/// </remarks>
public sealed partial class LiveAnalysis
{
    /// <summary>The longest that spikes and timed frames wait in memory, where a kill would lose them.</summary>
    private const double LogEverySeconds = 0.1;

    /// <summary>Old spikes and samples are dropped after each batch of this length.</summary>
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
    private readonly SpikeFeeds feeds;
    private readonly ChannelLog channels;
    private readonly ChannelJudge channelJudge;
    private readonly FrameTimeline timeline;
    private readonly FrameReports stageReports;
    private readonly UnitTracker units;
    private readonly LogBatcher batcher;
    private readonly List<SubmittedFrame> reports = [];

    /// <summary>Held while a block's spikes are found and taken in. Take it before <see cref="Gate"/>.</summary>
    private readonly Lock blockGate = new();
    private volatile SpikeFeed? feed;
    private volatile Lazy<byte[]>? savedUnits;
    private volatile bool isLearning = true;
    private long sample;
    private long tissueFromSample;
    private long nextLogSample;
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
        feeds = new SpikeFeeds(rig.Detection, layout, Amplifiers, source.IsRealTime);
        feed = feeds.Fresh();
        channels = new ChannelLog(layout.Channels.Count, layout.SampleRateHz, log);
        channelJudge = new ChannelJudge(layout, log);
        Photodiode = PhotodiodeWatch.For(rig, layout, refreshHz, log);
        Epochs = new EpochTracker(layout, framesPerRefresh, expectsPhotodiode: Photodiode is not null, log);
        timeline = new FrameTimeline(samplesPerRefresh: layout.SampleRateHz / refreshHz, OnFrameTimed);
        stageReports = new FrameReports(stage, Clock, layout.SampleRateHz / refreshHz, source.IsRealTime);
        units = new UnitTracker(layout.SampleRateHz, log);
        batcher = new LogBatcher(log);
    }

    /// <summary>
    /// Raised when the analysis or the end of a run has renewed <see cref="SavedUnits"/>. A listener must not block,
    /// and should read the bytes on a thread of its own.
    /// </summary>
    public event Action? UnitsSaved;

    /// <summary>The sample after the last one analysed. This is "now" for everything that is logged.</summary>
    public long Sample => Volatile.Read(ref sample);

    /// <summary>The units known so far, good or not. The list is renewed once a second, and at a merge.</summary>
    public IReadOnlyList<Unit> Units => units.Units;

    /// <summary>
    /// The latest snapshot of an array's units, for <see cref="StartUnitsOver"/>; null while they are being learnt, if
    /// there are none, and on a patch rig. Safe from any thread.
    /// </summary>
    /// <remarks>
    /// It is renewed when the ids change, every 30 s, and at the end of a run. Each snapshot has an array of its own,
    /// which is made by the first thread that asks for it.
    /// </remarks>
    public byte[]? SavedUnits => savedUnits?.Value;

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
    public int ClippingChannels => feed?.Finder.ClippingChannels ?? 0;

    /// <summary>The patch amplifiers; an array rig has none.</summary>
    public AmplifierBank Amplifiers { get; }

    /// <summary>The photodiode; null on a rig without one.</summary>
    public PhotodiodeWatch? Photodiode { get; }

    /// <summary>The sorter is still learning, so spikes have no units yet.</summary>
    internal bool IsLearning => isLearning;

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
    public double? ThresholdOf(int channel) => feed?.Finder.Threshold(channel);

    /// <summary>A unit's latest electrical image; null if it has none yet. Safe from any thread.</summary>
    public UnitImage? ImageOf(int unit) => units.ImageOf(unit);

    /// <summary>
    /// A copy of the present tissue's spikes from this sample on. The last ten seconds are kept. They have no units
    /// while the sorter learns.
    /// </summary>
    public List<Spike> SpikesSince(double fromSample)
    {
        lock (Gate)
            return Epochs.SpikesSince(Math.Max(fromSample, tissueFromSample));
    }

    /// <summary>
    /// Forgets the present tissue's units, and starts afresh or from saved ones. Call it from any thread, between runs
    /// or before a run's first stimulus. It does not raise <see cref="UnitsSaved"/>.
    /// </summary>
    /// <param name="saved">
    /// An earlier <see cref="SavedUnits"/>, to go on at once with the same ids. With null, a sorter learns again, and a
    /// pipette's detector forgets its levels.
    /// </param>
    /// <exception cref="InputException">
    /// The units are damaged, of a newer version, or of another array, rate or filter. Nothing has then changed.
    /// </exception>
    public void StartUnitsOver(byte[]? saved)
    {
        var newFeed = saved is null ? feeds.Fresh() : feeds.Restored(saved);
        if (newFeed is null)
            return;
        var unitList = newFeed.ListUnits();
        newFeed.RenewSnapshot();

        lock (Gate)
        {
            feed = newFeed;
            isLearning = saved is null;
            tissueFromSample = sample;
            Keep(newFeed.Snapshot);
            batcher.ForgetUnits();
            Epochs.Spikes.GiveUpLabels();
            units.Replace(unitList, sample);
        }
    }

    /// <summary>Has the sorter's learning end as soon as it has had this long. Safe from any thread.</summary>
    internal void ShortenLearning(double seconds) => feed?.ShortenLearning(seconds);

    /// <summary>The frames that the stage has submitted since the last call. It waits for no analysis.</summary>
    internal List<FramesSubmitted> TakeSubmittedFrames() => stageReports.TakeRecords(timeline.LatencySamples);

    /// <summary>Starts the log afresh, for a recording that begins on a rig that is already running.</summary>
    /// <param name="attach">
    /// Attaches the recording. All that came before is logged first, and so stays out of it.
    /// </param>
    internal void BeginRun(Action attach)
    {
        lock (Gate)
        {
            batcher.BeginRun(sample);
            attach();
            foreach (var state in Amplifiers.States)
                log(state);
            channels.LogFaulty();
            channelJudge.BeginRun();
            units.LogAll(sample);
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
            feed?.RenewSnapshot();
            Keep(feed?.Snapshot);
        }
        if (savedUnits is not null)
            UnitsSaved?.Invoke();
    }
}
