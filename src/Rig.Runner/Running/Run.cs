using System.Diagnostics;
using Rig.Core;
using Rig.Experiments.Live;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments.Running;

/// <summary>One plan, script or protocol on an open rig.</summary>
/// <remarks>
/// The protocol runs on a thread of its own, while the thread that called <see cref="Execute"/> watches it. If it
/// hangs, or does not answer a stop, the watcher ends the run and leaves that thread behind. However the run ends, the
/// retina is left with the background, the outputs with their holding values, and the recording with a record of the
/// outcome.
/// </remarks>
public sealed class Run : IDisposable
{
    /// <summary>The photodiode decides on a frame within this time of its being shown.</summary>
    private const double LastFramesSeconds = PhotodiodeWatch.PatienceSeconds + 1;
    private const int WatchEveryMs = 100;

    /// <summary>How long a protocol has to end by itself after a stop or a fault.</summary>
    private static readonly TimeSpan StopGrace = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan FirstSamplesDue = TimeSpan.FromSeconds(10);

    private readonly Pipeline pipeline;
    private readonly CancellationTokenSource stop = new();
    private readonly ClockThread clock = new();
    private readonly ProtocolLoop loop;
    private readonly LivePlayer player;
    private readonly Stopwatch sinceStop = new();
    private readonly Stopwatch sinceFault = new();
    private RunEnded? outcome;
    private bool isRecorded;

    /// <summary>Prepares a run. Nothing is shown until <see cref="Execute"/>.</summary>
    /// <param name="pipeline">The open rig.</param>
    /// <param name="seed">Every shuffle, and every noise seed that is not given, follows from it.</param>
    public Run(Pipeline pipeline, long seed)
    {
        this.pipeline = pipeline;
        loop = new ProtocolLoop(PassTimeUntil);
        player = new LivePlayer(pipeline, loop, stop.Token);
        Experiment = new Experiment(player, seed);
        player.IsSearching = () => Experiment.IsSearching;
    }

    /// <summary>The usual <see cref="HangLimit"/>: one minute.</summary>
    public static TimeSpan DefaultHangLimit { get; } = TimeSpan.FromSeconds(60);

    /// <summary>What the protocol sees as <c>rig</c>.</summary>
    public Experiment Experiment { get; }

    /// <summary>A protocol that leaves the rig unused for this long counts as hung.</summary>
    public TimeSpan HangLimit { get; init; } = DefaultHangLimit;

    /// <summary>What made the run fail, if anything did.</summary>
    public Exception? Error { get; private set; }

    /// <summary>Brings the background at once, and ends the run. Safe from any thread.</summary>
    public void Stop()
    {
        stop.Cancel();
        player.StopAll();
    }

    /// <summary>Runs the protocol, and blocks until the run is over.</summary>
    /// <param name="what">The plan, script or protocol.</param>
    /// <param name="recording">Null to show without saving. The caller disposes of it.</param>
    /// <param name="tick">Called about ten times a second meanwhile.</param>
    /// <returns>How it ended. A failure is reported here, not thrown.</returns>
    public RunEnded Execute(Protocol what, RecordingWriter? recording, Action? tick = null)
    {
        isRecorded = recording is not null;
        pipeline.Analysis.BeginRun(() => pipeline.Attach(recording));
        var thread = new Thread(() => TrySetOutcome(Perform(what))) { Name = "protocol", IsBackground = true };
        thread.Start();
        Watch(thread, what, tick);
        var end = outcome!;

        player.StopAll();
        if (end.Outcome != RunOutcome.Finished)
            MakeEquipmentSafe();
        _ = clock.Do(AwaitLastFrames);
        clock.Finish(pipeline.Stage.LeaveThread, longestWait: TimeSpan.FromSeconds(4 * LastFramesSeconds));

        if (isRecorded)
            pipeline.Analysis.EndLearning();
        pipeline.Analysis.EndRun();
        pipeline.Log(end);
        pipeline.Detach();

        // The disk may have failed only now, and a run that is not all saved must not pass for a finished one.
        if (end.Outcome != RunOutcome.Finished || recording?.Failure is null)
            return end;
        Error = pipeline.RecordingFailure ?? recording.Failure;
        return new RunEnded(RunOutcome.Failed, Error.Message);
    }

    /// <summary>Ends the run's threads. The rig stays open.</summary>
    public void Dispose()
    {
        // The loop and the token are left to the garbage collector, since a hung script may still hold them.
        stop.Cancel();
        clock.Dispose();
    }

    /// <summary>The protocol's thread and the watcher may both have an outcome; the first one counts.</summary>
    private bool TrySetOutcome(RunEnded end) => Interlocked.CompareExchange(ref outcome, end, null) is null;

    private void Watch(Thread protocolThread, Protocol what, Action? tick)
    {
        while (!protocolThread.Join(WatchEveryMs))
        {
            tick?.Invoke();
            if (stop.IsCancellationRequested)
                sinceStop.Start();
            if (pipeline.RunFault is not null)
                sinceFault.Start();
            if (OutcomeIfHung(what) is not { } hung)
                continue;

            var isAbandoned = TrySetOutcome(hung);
            if (isAbandoned)
            {
                Stop();
                return;
            }
        }
    }

    private RunEnded? OutcomeIfHung(Protocol what)
    {
        if (sinceStop.Elapsed > StopGrace)
            return new RunEnded(RunOutcome.Stopped, "");
        if (pipeline.RunFault is { } fault && sinceFault.Elapsed > StopGrace)
            return new RunEnded(RunOutcome.Failed, fault.Message);
        if (loop.IdleTime <= HangLimit)
            return null;

        var reason = $"{what.LastPlace}: it did not use the rig for {HangLimit.TotalSeconds} s, so it counts as hung.";
        return new RunEnded(RunOutcome.Failed, reason);
    }

    private void PassTimeUntil(Func<bool> isOver)
    {
        var passing = clock.Do(() =>
        {
            pipeline.Advance();
            while (!isOver())
                pipeline.Advance();
        });
        passing.GetAwaiter().GetResult();
    }

    private RunEnded Perform(Protocol what)
    {
        try
        {
            pipeline.Start();
            loop.Run(() => RunToEnd(what));
            return new RunEnded(RunOutcome.Finished, "");
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return new RunEnded(RunOutcome.Stopped, "");
        }
        catch (EndOfStreamException endOfReplay) when (endOfReplay == pipeline.Failure)
        {
            return new RunEnded(RunOutcome.Stopped, endOfReplay.Message);
        }
        catch (Exception error)
        {
            // A fault cuts trials and commands short. Whatever a protocol makes of that, the fault is the cause.
            Error = pipeline.RunFault ?? error;
            return new RunEnded(RunOutcome.Failed, Error.Message);
        }
    }

    private async Task RunToEnd(Protocol what)
    {
        Experiment.Handover.LogStart();
        await LeadIn();
        RecordEquipment();

        await Experiment.Run(what);

        if (loop.Unfinished > 0)
        {
            Experiment.Warn(
                "The script ended without awaiting something that it had started. The run goes on until that is over."
            );
        }
        // This wait is itself the one thing that is left.
        await player.Until(() => loop.Unfinished <= 1 && pipeline.Analysis.Epochs.AllEnded);
        if (HasSpikesToLabel())
            await Experiment.Sorter.ForLabels();
    }

    /// <summary>Whether the sorter's learning must end with the run. With nothing to keep, it can go on.</summary>
    private bool HasSpikesToLabel()
    {
        lock (pipeline.Analysis.Gate)
            return isRecorded || (Experiment.HasUsedTrials && pipeline.Analysis.Epochs.Spikes.AreAwaited);
    }

    /// <summary>Shows the background until samples flow and the photodiode has locked on to the frame marker.</summary>
    private async Task LeadIn()
    {
        await AwaitSamples();
        if (!pipeline.Stage.Info.Vsync)
            Experiment.Warn("The display has no working vsync, so frames are paced by a timer and may tear.");
        if (pipeline.Analysis.Photodiode is not { } photodiode)
        {
            Experiment.Warn("This rig has no photodiode, so all frame times are unverified estimates.");
            return;
        }

        var deadlineSample = SampleAfter(2 * PhotodiodeWatch.PatienceSeconds);
        await player.Until(() => photodiode.IsLocked || pipeline.Analysis.Sample > deadlineSample);
        if (!photodiode.IsLocked)
        {
            throw new DeviceException(
                "The photodiode does not see the frame marker, so nothing was shown. Check its cable, its channel and "
                    + "its place over the marker; or remove [display.marker] from the rig file to go on with "
                    + "unverified frame times."
            );
        }
    }

    /// <summary>A source may be waiting for a trigger, so it is no fault if none come, but it must be said.</summary>
    private async Task AwaitSamples()
    {
        var waited = Stopwatch.StartNew();
        bool IsOverdue() => pipeline.Source.IsRealTime && waited.Elapsed > FirstSamplesDue;
        await player.Until(() => pipeline.Analysis.Sample > 0 || IsOverdue());
        if (pipeline.Analysis.Sample > 0)
            return;

        Experiment.Warn("The acquisition device has sent no samples yet. The run starts when it does.");
        await player.Until(() => pipeline.Analysis.Sample > 0);
    }

    private void RecordEquipment()
    {
        foreach (var entry in pipeline.Equipment.Entries)
            pipeline.Log(new EquipmentState(entry.Name, pipeline.Equipment.StateJsonOf(entry)));
    }

    private void MakeEquipmentSafe()
    {
        // A use that is still queued must not undo this.
        stop.Cancel();
        foreach (var (name, stateJson) in pipeline.Equipment.MakeSafe())
            pipeline.Log(new EquipmentState(name, stateJson));
    }

    /// <summary>Lets time pass until the photodiode has seen the last frames, or clearly will not.</summary>
    private void AwaitLastFrames()
    {
        var deadlineSample = SampleAfter(LastFramesSeconds);
        var waited = Stopwatch.StartNew();
        while (pipeline.Failure is null && pipeline.Analysis.Sample < deadlineSample)
        {
            // The samples may have stopped coming, so the wall clock sets a limit too.
            if (waited.Elapsed.TotalSeconds >= 2 * LastFramesSeconds)
                return;
            lock (pipeline.Analysis.Gate)
            {
                if (pipeline.Analysis.Epochs.AllEnded)
                    return;
            }
            pipeline.Advance();
        }
    }

    private double SampleAfter(double seconds) =>
        pipeline.Analysis.Sample + (seconds * pipeline.Source.Layout.SampleRateHz);
}
