using System.Diagnostics;
using Rig.Core;
using Rig.Experiments.Live;
using Rig.Experiments.Scripts;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments.Running;

/// <summary>
/// One plan, script or protocol on an open rig. However it ends, the retina is left with the background and the
/// recording with its last word.
/// </summary>
public sealed class Run : IDisposable
{
    private const double SettleSeconds = PhotodiodeWatch.PatienceSeconds + 1;
    private static readonly TimeSpan StopGrace = TimeSpan.FromSeconds(2);

    private readonly Pipeline pipeline;
    private readonly CancellationTokenSource stop = new();
    private readonly ClockThread clock = new();
    private readonly ProtocolLoop loop;
    private readonly LivePlayer player;
    private readonly Stopwatch sinceStop = new();

    public Run(Pipeline pipeline, long seed)
    {
        this.pipeline = pipeline;
        loop = new ProtocolLoop(isOver => clock.Do(() => AdvanceUntil(isOver)).GetAwaiter().GetResult());
        player = new LivePlayer(pipeline, loop, stop.Token);
        Experiment = new Experiment(player, seed);
    }

    public static TimeSpan DefaultHangLimit { get; } = TimeSpan.FromSeconds(60);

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

    /// <summary>Blocks until the run is over.</summary>
    /// <param name="recording">Null to show without saving. The caller disposes of it.</param>
    /// <param name="tick">Called about ten times a second meanwhile.</param>
    public RunEnded Execute(Protocol what, RecordingWriter? recording, Action? tick = null)
    {
        pipeline.Analysis.BeginRun(() => pipeline.Attach(recording));
        RunEnded? end = null;
        // A thread of its own, so that a script that hangs can be left behind.
        var thread = new Thread(() => Interlocked.CompareExchange(ref end, Perform(what), null))
        {
            Name = "protocol",
            IsBackground = true,
        };
        thread.Start();
        while (!thread.Join(100))
        {
            tick?.Invoke();
            if (stop.IsCancellationRequested)
                sinceStop.Start();
            if (Hang(what) is { } hang && Interlocked.CompareExchange(ref end, hang, null) is null)
            {
                Stop();
                break;
            }
        }
        player.StopAll();
        _ = clock.Do(Settle);
        clock.Finish(pipeline.Stage.LeaveThread, TimeSpan.FromSeconds(4 * SettleSeconds));
        pipeline.Analysis.EndRun();
        pipeline.Log(end!);
        pipeline.Detach();
        return end!;
    }

    // The loop and the token are left to the collector, since a hung script may still hold them.
    public void Dispose()
    {
        stop.Cancel();
        clock.Dispose();
    }

    private void AdvanceUntil(Func<bool> isOver)
    {
        do pipeline.Advance();
        while (!isOver());
    }

    private RunEnded? Hang(Protocol what) =>
        loop.Silence switch
        {
            _ when sinceStop.Elapsed > StopGrace => new RunEnded(RunOutcome.Stopped, ""),
            var silence when pipeline.Failure is { } failure && silence > StopGrace => new RunEnded(
                RunOutcome.Failed,
                failure.Message
            ),
            var silence when silence > HangLimit => new RunEnded(
                RunOutcome.Failed,
                $"{(what as Script)?.LastPlace ?? what.Name}: it did not use the rig for {HangLimit.TotalSeconds} s, so it counts as hung."
            ),
            _ => null,
        };

    private RunEnded Perform(Protocol what)
    {
        try
        {
            pipeline.Start();
            loop.Run(async () =>
            {
                await LeadIn();
                if (what.NeedsUnits)
                    await AwaitUnits();
                await Experiment.Run(what);
                if (loop.Unfinished > 0)
                    Experiment.Warn(
                        "The script ended without awaiting something that it had started. The run goes on until that is over."
                    );
                // This wait is itself the one that is left.
                await player.Until(() => loop.Unfinished <= 1 && pipeline.Analysis.Epochs.AllEnded);
            });
            return new RunEnded(RunOutcome.Finished, "");
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return new RunEnded(RunOutcome.Stopped, "");
        }
        catch (EndOfStreamException ended) when (ended == pipeline.Failure)
        {
            return new RunEnded(RunOutcome.Stopped, ended.Message);
        }
        catch (Exception error)
        {
            Error = error;
            return new RunEnded(RunOutcome.Failed, error.Message);
        }
    }

    /// <summary>Shows the background until samples flow and the photodiode has found its place.</summary>
    private async Task LeadIn()
    {
        await player.Until(() => pipeline.Analysis.Sample > 0);
        if (!pipeline.Stage.Info.Vsync)
            Experiment.Warn("The display has no working vsync, so frames are paced by a timer and may tear.");
        if (pipeline.Analysis.Photodiode is not { } photodiode)
        {
            Experiment.Warn("This rig has no photodiode, so all frame times are unverified estimates.");
            return;
        }
        var deadline = SampleAfter(2 * PhotodiodeWatch.PatienceSeconds);
        await player.Until(() => photodiode.IsLocked || pipeline.Analysis.Sample > deadline);
        if (!photodiode.IsLocked)
        {
            throw new DeviceException(
                "The photodiode does not see the frame marker, so nothing was shown. Check its cable, its channel "
                    + "and its place over the marker; or remove [display.marker] from the rig file to go on with unverified frame times."
            );
        }
    }

    private async Task AwaitUnits()
    {
        Experiment.Status =
            $"the sorter is learning its units, for {pipeline.Description.Detection.LearnS:0} s from the start";
        await player.Until(() => !pipeline.Analysis.IsLearning);
    }

    /// <summary>Waits for the photodiode's word on the last frames.</summary>
    private void Settle()
    {
        var (deadline, waited) = (SampleAfter(SettleSeconds), Stopwatch.StartNew());
        while (
            pipeline.Failure is null
            && pipeline.Analysis.Sample < deadline
            && waited.Elapsed.TotalSeconds < 2 * SettleSeconds
        )
        {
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
