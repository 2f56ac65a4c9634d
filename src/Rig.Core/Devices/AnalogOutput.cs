using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Rig.Core.Devices;

/// <summary>One analog output of an <see cref="OutputSchedule"/>: its holding value, limits and signals.</summary>
/// <remarks>
/// Only the device's thread takes signals from the queue, so another thread cannot abort by emptying it. Instead it
/// raises a count of aborts. Each signal notes the count when it is queued, and the device's thread ends any signal
/// whose note is out of date.
/// </remarks>
internal sealed class AnalogOutput
{
    private readonly ConcurrentQueue<QueuedSignal> queue = new();
    private volatile Holding holding = new(Volts: 0, LowVolts: 0, HighVolts: 0);
    private int abortCount;

    // Only the device's thread uses these.
    private OutputSignal? playing;
    private int abortCountWhenQueued;
    private long playedSamples;

    /// <summary>The output's value between signals.</summary>
    public double HoldingVolts => holding.Volts;

    /// <summary>Replaces the holding value and both limits in one step, so the device never sees a mixture.</summary>
    public void Hold(double volts, double lowVolts, double highVolts) =>
        holding = new Holding(volts, lowVolts, highVolts);

    /// <summary>Queues a signal behind those that are waiting.</summary>
    public void Enqueue(OutputSignal signal) => queue.Enqueue(new QueuedSignal(signal, Volatile.Read(ref abortCount)));

    /// <summary>Has every signal queued so far end when the device asks for its next value.</summary>
    public void Abort() => Interlocked.Increment(ref abortCount);

    /// <summary>Advances by one sample and returns the output's value there, within its limits.</summary>
    public double NextVolts(long sample, ReadOnlySpan<double> inputVolts)
    {
        var held = holding;
        var signal = FindSignalToPlay();
        if (signal is null)
            return held.Volts;

        if (playedSamples == 0)
            signal.Begin(sample);
        var volts = signal.Volts(playedSamples, inputVolts);
        playedSamples++;
        if (playedSamples >= signal.Samples)
            EndSignal(fault: null);

        // Clamping would let NaN through to the cell.
        if (double.IsNaN(volts))
            return held.Volts;
        return Math.Clamp(volts, held.LowVolts, held.HighVolts);
    }

    /// <summary>Ends the signal that is playing, unless it can bear a late tick.</summary>
    public void LateTick()
    {
        if (playing is null)
            return;

        var survives = playing.SurvivesLateTick();
        if (!survives)
            EndSignal("the computer missed the sample clock");
    }

    /// <summary>The current signal or else the next in the queue, passing over aborted ones; null if none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private OutputSignal? FindSignalToPlay()
    {
        while (true)
        {
            if (playing is null)
            {
                if (!queue.TryDequeue(out var next))
                    return null;

                playing = next.Signal;
                abortCountWhenQueued = next.AbortCount;
                playedSamples = 0;
            }

            if (abortCountWhenQueued == Volatile.Read(ref abortCount))
                return playing;
            EndSignal("it was stopped");
        }
    }

    private void EndSignal(string? fault)
    {
        playing?.End(fault);
        playing = null;
    }

    /// <summary>The value between signals, and the range to which a signal's values are clamped.</summary>
    private sealed record Holding(double Volts, double LowVolts, double HighVolts);

    /// <summary>A signal that is waiting, with the number of aborts that there had been when it was queued.</summary>
    private readonly record struct QueuedSignal(OutputSignal Signal, int AbortCount);
}
