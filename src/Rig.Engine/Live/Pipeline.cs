using System.Diagnostics;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Devices;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Experiments.Live;

/// <summary>
/// An open rig: samples flow from the source to the recording and to the analysis. On the wall clock, acquiring, recording
/// and analysing each have a thread, with a ring between them. In simulated time <see cref="Advance"/> does all three in turn.
/// </summary>
public sealed class Pipeline : IDisposable
{
    private const double BlockSeconds = 0.01;
    private const double RingSeconds = 20;
    private const long RingBytes = 384 << 20;
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(20);

    private readonly SampleBlock acquired;
    private readonly SampleRing? toDisk;
    private readonly SampleRing? toAnalysis;
    private readonly AutoResetEvent analysed = new(false);
    private readonly List<Thread> threads = [];
    private readonly DiskWatch diskWatch;
    private volatile RecordingWriter? recording;
    private volatile bool closing;
    private Thread? recorder;
    private Exception? failure;
    private long acquiredSample;
    private long recordedSample;
    private long recordingEnd;
    private long analysisOverruns;
    private bool started;

    /// <summary>Takes over the devices, and disposes of them.</summary>
    public Pipeline(RigDescription rig, ISampleSource source, IStage stage)
    {
        (Description, Source, Stage) = (rig, source, stage);
        Screen = new Screen(rig.Display, stage.Info.RefreshHz);
        Analysis = new LiveAnalysis(rig, source, stage, Log);
        Ttl = new TtlLines(rig, source, Log);
        (acquired, diskWatch) = (NewBlock(), new DiskWatch(source.IsRealTime, Log));
        if (!source.IsRealTime)
            return;
        var rows = (int)Math.Min(RingSeconds * source.Layout.SampleRateHz, RingBytes / (2.0 * acquired.Channels));
        (toDisk, toAnalysis) = (new SampleRing(acquired.Channels, rows), new SampleRing(acquired.Channels, rows / 2));
    }

    /// <summary>Raised for every record, whether or not it is being saved, on the thread that made it.</summary>
    public event Action<LogRecord>? Logged;

    /// <summary>Raised on the analysis thread, which a listener must not hold up. The block is valid only meanwhile.</summary>
    public event Action<SampleBlock>? BlockAnalysed;

    /// <summary>Raised for each epoch just before the stage gets it, with its images.</summary>
    public event Action<EpochQueued, IReadOnlyDictionary<string, LinearImage>>? Queued;

    public RigDescription Description { get; }

    /// <summary>The display's calibrations, and the filters that the rig file names.</summary>
    public LightPath Light => field ??= LightPath.Of(Description, Description.Name);

    /// <summary>How far the analysis is behind the samples.</summary>
    public double AnalysisLagMs =>
        1000 * Math.Max(0, Volatile.Read(ref acquiredSample) - Analysis.Sample) / Source.Layout.SampleRateHz;

    public ISampleSource Source { get; }

    public IStage Stage { get; }

    /// <summary>The rig's other devices. The pipeline disposes of them.</summary>
    public EquipmentRack Equipment { get; init; } = EquipmentRack.Empty;

    public Screen Screen { get; }

    public LiveAnalysis Analysis { get; }

    /// <summary>Why samples no longer flow or can no longer be saved; null while all is well.</summary>
    public Exception? Failure => Volatile.Read(ref failure);

    /// <summary>How full the ring before the disk is, from 0 to 1.</summary>
    public double DiskBacklog => toDisk?.Fill ?? 0;

    internal TtlLines Ttl { get; }

    /// <summary>Epoch ids rise across runs, since the stage outlives them.</summary>
    internal int LastEpoch { get; set; } = -1;

    public void Start()
    {
        if (started)
            return;
        started = true;
        Source.Start();
        if (toDisk is null || toAnalysis is null)
            return;
        recorder = Spawn("record", ThreadPriority.AboveNormal, () => Drain(toDisk, Record));
        Spawn("analyse", ThreadPriority.Normal, () => Drain(toAnalysis, Analyse));
        Spawn("acquire", ThreadPriority.Highest, () => Acquire(toDisk, toAnalysis));
    }

    public void Dispose()
    {
        if (closing)
            return;
        closing = true;
        // A thread stuck in a driver or on a dead disk must not keep the outputs from being made safe.
        threads.ForEach(thread => thread.Join(TimeSpan.FromSeconds(3)));
        using (Equipment)
        using (Stage)
            Source.Dispose();
        if (threads.Any(thread => thread.IsAlive))
            return;
        toDisk?.Dispose();
        toAnalysis?.Dispose();
        analysed.Dispose();
    }

    /// <summary>Stamps a record with the sample clock, saves it if a recording is on, and tells those who listen.</summary>
    public void Log(LogRecord record)
    {
        record = record with { Sample = Analysis.Sample };
        Save(writer => writer.Append(record));
        Logged?.Invoke(record);
    }

    /// <summary>Lets a little time pass: one block, or on the wall clock until the next has been analysed.</summary>
    internal void Advance()
    {
        if (Source.IsRealTime)
        {
            analysed.WaitOne(Patience);
            return;
        }
        Guard(() =>
        {
            if (Read())
            {
                Record(acquired);
                Analyse(acquired);
            }
        });
    }

    internal void Save(Action<RecordingWriter> write)
    {
        try
        {
            if (recording is { } writer)
                write(writer);
        }
        catch (IOException error)
        {
            Fail(
                new DeviceException(
                    $"The recording cannot be written: {error.Message.TrimEnd('.')}. What was saved so far can be read.",
                    error
                )
            );
        }
    }

    internal void Show(EpochQueued epoch, IReadOnlyDictionary<string, LinearImage> images)
    {
        Queued?.Invoke(epoch, images);
        Stage.Enqueue(epoch.Epoch, epoch.Scene, images);
    }

    internal void Attach(RecordingWriter? writer)
    {
        Volatile.Write(ref recordingEnd, long.MaxValue);
        recording = writer;
        Analysis.Epochs.SaveTo(writer);
    }

    /// <summary>Stops saving, once the disk has every sample that the log speaks of. It outwaits a stalled disk, since there is no other copy.</summary>
    internal void Detach()
    {
        Volatile.Write(ref recordingEnd, Analysis.Sample);
        bool IsBehind() =>
            Volatile.Read(ref recordedSample) < recordingEnd && DiskBacklog > 0 && recorder is { IsAlive: true };
        while (!closing && (IsBehind() || recording?.UnflushedSeconds > DiskWatch.StallSeconds))
            Thread.Sleep(2);
        Save(writer => writer.AwaitLog());
        recording = null;
    }

    private bool Read() =>
        Source.Read(acquired) ? acquired.Count > 0 : throw new DeviceException("The source of samples has ended.");

    private void Acquire(SampleRing disk, SampleRing analysis)
    {
        while (!closing)
        {
            if (!Read())
                continue;
            Volatile.Write(ref acquiredSample, acquired.EndSample);
            Analysis.Clock.Arrived(acquired.EndSample, Stopwatch.GetTimestamp());
            // Reading goes on even if a ring is full, since that is what keeps the outputs served. The recording marks any gap.
            _ = disk.TryWrite(acquired);
            if (!analysis.TryWrite(acquired))
                Interlocked.Increment(ref analysisOverruns);
        }
        Stage.LeaveThread();
    }

    private void Drain(SampleRing ring, Action<SampleBlock> use)
    {
        var block = NewBlock();
        while (!closing)
        {
            if (ring.Read(block, Patience))
                use(block);
        }
    }

    private void Record(SampleBlock block)
    {
        if (recording is not null && block.FirstSample < Volatile.Read(ref recordingEnd))
            Save(writer => writer.Write(block));
        Volatile.Write(ref recordedSample, block.EndSample);
    }

    private void Analyse(SampleBlock block)
    {
        if (Failure is null && recording is { } writer && diskWatch.Fault(writer, DiskBacklog) is { } fault)
            Fail(fault);
        if (Analysis.Sample > 0 && block.FirstSample > Analysis.Sample)
        {
            var lostMs = 1000 * (block.FirstSample - Analysis.Sample) / Source.Layout.SampleRateHz;
            Log(
                new Note(
                    NoteKind.Alarm,
                    Interlocked.Exchange(ref analysisOverruns, 0) > 0
                        ? $"The analysis fell behind and left out {lostMs:0.#} ms. The samples themselves are recorded."
                        : $"{lostMs:0.#} ms of samples were lost before they reached Rig."
                )
            );
        }
        Analysis.Process(block);
        Ttl.Process(block, Analysis.NewestEpoch);
        analysed.Set();
        BlockAnalysed?.Invoke(block);
    }

    private SampleBlock NewBlock() =>
        new(Source.Layout.Channels.Count, (int)Math.Ceiling(BlockSeconds * Source.Layout.SampleRateHz));

    private Thread Spawn(string name, ThreadPriority priority, Action work)
    {
        threads.Add(
            new Thread(() => Guard(work))
            {
                Name = name,
                Priority = priority,
                IsBackground = true,
            }
        );
        threads[^1].Start();
        return threads[^1];
    }

    private void Guard(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    private void Fail(Exception error)
    {
        (Source as IOutputDevice)?.Outputs.Abort();
        if (Interlocked.CompareExchange(ref failure, error, null) is null)
            Log(new Note(error is EndOfStreamException ? NoteKind.Note : NoteKind.Alarm, error.Message));
    }
}
