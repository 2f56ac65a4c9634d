using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Devices;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Staging;

namespace Rig.Experiments.Live;

/// <summary>An open rig, in which samples flow from the source to the recording and to the analysis.</summary>
/// <remarks>
/// On the wall clock, acquiring, recording and analysing each have a thread, and go on between runs. In simulated time
/// there are no threads: whoever waits for the rig does all three in turn, one block at a time.
/// <para>
/// Any fault brings back the background and the holding values, raises one alarm, and ends the run. A fault of the
/// disk does no more, and <see cref="RecordingFailure"/> says what it was. After any other, <see cref="Failure"/> is
/// set for good: dispose of the pipeline, and open the rig again.
/// </para>
/// </remarks>
public sealed partial class Pipeline : IDisposable
{
    /// <summary>Null in simulated time.</summary>
    private readonly SampleThreads? threads;
    private readonly SampleBlock simulatedBlock;
    private readonly Recorder recorder;
    private readonly Listeners listeners;
    private readonly SourceCloser sourceCloser;
    private readonly AutoResetEvent analysed = new(initialState: false);
    private volatile bool isClosing;
    private bool isStarted;
    private Exception? failure;
    private long acquiredSample;
    private int lastEpoch = -1;

    /// <summary>
    /// Joins the devices, and takes them over: it disposes of them. Nothing flows until <see cref="Start"/>.
    /// </summary>
    /// <exception cref="InputException">
    /// The rig file names a channel or a line that the source does not have.
    /// </exception>
    public Pipeline(RigDescription rig, ISampleSource source, IStage stage)
    {
        Description = rig;
        Source = source;
        Stage = stage;
        Screen = new Screen(rig.Display, stage.Info.RefreshHz);

        // A stage outlives a crash, and would go on shifting everything by a move that was made before it.
        stage.SetLive(LiveValues.OffsetX, 0);
        stage.SetLive(LiveValues.OffsetY, 0);

        listeners = new Listeners(RaiseAlarm);
        sourceCloser = new SourceCloser(source);
        Analysis = new LiveAnalysis(rig, source, stage, Log);
        Ttl = new TtlLines(rig, source, Log);
        simulatedBlock = NewBlock();
        threads = source.IsRealTime ? new SampleThreads(source, NewBlock, error => Fail(error)) : null;
        recorder = new Recorder(threads, Log, endRun: MakeSafeAndTell);
    }

    /// <summary>Raised for every record, whether or not it is being saved, on the thread that made it.</summary>
    public event Action<LogRecord>? Logged;

    /// <summary>
    /// Raised on the analysis thread, which a listener must not hold up. The block is valid only meanwhile.
    /// </summary>
    public event Action<SampleBlock>? BlockAnalysed;

    /// <summary>Raised for each epoch just before the stage gets it, with its images by hash.</summary>
    public event Action<EpochQueued, IReadOnlyDictionary<string, LinearImage>>? Queued;

    /// <summary>What the rig file says.</summary>
    public RigDescription Description { get; }

    /// <summary>The acquisition device, whose sample index is the rig's clock.</summary>
    public ISampleSource Source { get; }

    /// <summary>What shows the epochs.</summary>
    public IStage Stage { get; }

    /// <summary>The rig's other devices. The pipeline disposes of them.</summary>
    public EquipmentRack Equipment
    {
        get;
        init
        {
            field = value;
            value.ReportFailure = Fail;
        }
    } = EquipmentRack.Empty;

    /// <summary>The display, at the refresh rate that the stage measured.</summary>
    public Screen Screen { get; }

    /// <summary>The display's calibrations, and the filters that the rig file names.</summary>
    public LightPath Light => field ??= LightPath.Of(Description, Description.Name);

    /// <summary>The spikes, units and frame times found so far.</summary>
    public LiveAnalysis Analysis { get; }

    /// <summary>How far the analysis is behind the samples.</summary>
    public double AnalysisLagMs
    {
        get
        {
            var lagSamples = Math.Max(0, Volatile.Read(ref acquiredSample) - Analysis.Sample);
            return 1000 * lagSamples / Source.Layout.SampleRateHz;
        }
    }

    /// <summary>How full the buffer before the disk is, from 0 to 1.</summary>
    public double DiskBacklog => recorder.Backlog;

    /// <summary>Why the source, the stage or the equipment can no longer be used; null while all is well.</summary>
    public Exception? Failure => Volatile.Read(ref failure);

    /// <summary>
    /// The fault of the disk that ended the present run or, between runs, the last one. It has been raised as an alarm,
    /// and does not keep the next run from starting.
    /// </summary>
    public IOException? RecordingFailure => recorder.Fault;

    /// <summary>Why the present run cannot go on; null if it can.</summary>
    internal Exception? RunFault => Failure ?? (Exception?)RecordingFailure ?? FaultIfClosed;

    /// <summary>The trigger line, and the line that marks epochs.</summary>
    internal TtlLines Ttl { get; }

    private DeviceException? FaultIfClosed => isClosing ? new DeviceException("The rig has been closed.") : null;

    /// <summary>Starts the source. Calling it again does nothing.</summary>
    public void Start()
    {
        if (isStarted)
            return;
        isStarted = true;
        try
        {
            Source.Start();
        }
        catch (Exception error)
        {
            Fail(error);
            throw;
        }

        // A source that has failed no longer plays its schedule, so only closing it makes its outputs safe.
        threads?.Start(
            AcquireOnWallClock,
            recorder.Record,
            Analyse,
            SaveSubmittedFrames,
            afterAcquiring: Stage.LeaveThread,
            afterSourceFailed: sourceCloser.Begin
        );
    }

    /// <summary>
    /// Stamps a record with the sample clock, saves it if a recording is on, and tells those who listen.
    /// </summary>
    public void Log(LogRecord record)
    {
        var stamped = record with { Sample = Analysis.Sample };
        recorder.Current?.Append(stamped);
        listeners.Tell(Logged, stamped);
    }

    /// <summary>
    /// Closes the source first, since that makes the outputs safe, and then the stage and the equipment. A driver that
    /// has hung is left behind after a few seconds. If the rig has failed, a device that cannot be closed is an alarm,
    /// and nothing is thrown.
    /// </summary>
    public void Dispose()
    {
        if (isClosing)
            return;
        isClosing = true;
        threads?.Dispose();

        try
        {
            // Each is disposed of even if the one before it throws.
            using (Equipment)
            using (Stage)
                sourceCloser.Close();
        }
        catch (Exception error) when (Failure is not null)
        {
            RaiseAlarm(error.Message);
        }

        if (threads?.HaveEnded ?? true)
            analysed.Dispose();
    }

    /// <summary>Gives the id for a new epoch. Ids rise across runs, since the stage outlives them.</summary>
    internal int NumberEpoch() => Interlocked.Increment(ref lastEpoch);

    /// <summary>Has an image kept with the recording, if one is being made.</summary>
    internal void Store(LinearImage image) =>
        recorder.Current?.Save(static (writer, kept) => writer.Store(kept), image);

    /// <summary>Hands an epoch to the stage.</summary>
    internal void Show(EpochQueued epoch, IReadOnlyDictionary<string, LinearImage> images)
    {
        listeners.Tell(Queued, epoch, images);
        Stage.Enqueue(epoch.Epoch, epoch.Scene, images);
    }

    /// <summary>
    /// Brings back every holding value, and the background from the next frame. That includes any epoch which has its
    /// id and has yet to reach the stage. Safe from any thread.
    /// </summary>
    internal void StopAll()
    {
        (Source as IOutputDevice)?.Outputs.Abort();
        Stage.StopThrough(Volatile.Read(ref lastEpoch));
    }

    /// <summary>The next trial of an epoch, or null until it is complete. Hold the analysis's lock.</summary>
    /// <param name="epoch">The epoch.</param>
    /// <param name="frames">The length of the trial.</param>
    /// <param name="staysInMemory">It keeps its samples for good, and never reads them back from the recording.</param>
    internal Trial? TryTake(EpochProgress epoch, int frames, bool staysInMemory)
    {
        var writer = recorder.Current?.Writer;
        Analysis.Epochs.SaveTo(staysInMemory ? null : writer);
        var trial = Analysis.Epochs.TryTake(epoch, frames);
        Analysis.Epochs.SaveTo(writer);
        return trial;
    }

    /// <summary>Starts to save samples and records; null saves nothing.</summary>
    internal void Attach(RecordingWriter? writer)
    {
        recorder.Attach(writer, Analysis.Sample);
        Analysis.Epochs.SaveTo(writer);
    }

    /// <summary>
    /// Stops saving, once the disk has every sample that the log speaks of. It waits for a stalled disk however long
    /// that takes, since there is no other copy.
    /// </summary>
    internal void Detach() => recorder.Detach(Analysis.Sample, isRigClosing: () => isClosing);

    /// <summary>Fails the rig. It returns false, and does nothing, if the rig has failed or is being closed.</summary>
    private bool Fail(Exception error)
    {
        var isFirst = !isClosing && Interlocked.CompareExchange(ref failure, error, null) is null;
        if (isFirst)
            MakeSafeAndTell(error);
        return isFirst;
    }

    private void MakeSafeAndTell(Exception error)
    {
        StopAll();

        // The end of a replayed file is no cause for alarm.
        Log(new Note(error is EndOfStreamException ? NoteKind.Note : NoteKind.Alarm, error.Message));
    }

    private void RaiseAlarm(string text) => Log(new Note(NoteKind.Alarm, text));
}
