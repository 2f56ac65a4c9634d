using System.Collections.Concurrent;

namespace Rig.Core.Devices;

/// <summary>A TTL output's edge, at the sample on which it really fell.</summary>
public readonly record struct LineEdge(long Sample, int Line, bool High);

/// <summary>
/// What every output should be at every sample. Protocols fill it from any thread; the device empties it from its real-time
/// thread, with no lock and no allocation. Outputs start at 0 V, and can go nowhere else until they are given limits.
/// </summary>
/// <param name="names">Of the analog outputs.</param>
/// <param name="closesLoop">The device works one sample at a time, and passes each one's inputs.</param>
public sealed class OutputSchedule(IReadOnlyList<string> names, bool closesLoop)
{
    private readonly Output[] outputs = [.. names.Select(_ => new Output())];
    private readonly Ring<LineEdge> edges = new(4096);
    private int wantedLines;
    private int lines;

    public IReadOnlyList<string> Names => names;

    public bool ClosesLoop => closesLoop;

    /// <summary>Sets the value between signals, and the range to which every value is clamped.</summary>
    public void Hold(int output, double volts, double lowVolts, double highVolts) =>
        outputs[output].Rest =
            lowVolts <= volts && volts <= highVolts
                ? new Rest(volts, lowVolts, highVolts)
                : throw new ArgumentOutOfRangeException(
                    nameof(volts),
                    volts,
                    "The holding value lies outside the output's limits."
                );

    /// <summary>Queues a signal, to start as soon as the one before it ends.</summary>
    public void Play(int output, OutputSignal signal)
    {
        if (signal.NeedsInputs && !closesLoop)
            throw new InvalidOperationException("This signal needs a device in single-point mode.");
        outputs[output].Waiting.Enqueue((signal, Volatile.Read(ref outputs[output].Aborts)));
    }

    public void SetLine(int line, bool high) =>
        _ = high ? Interlocked.Or(ref wantedLines, 1 << line) : Interlocked.And(ref wantedLines, ~(1 << line));

    /// <summary>Ends every signal queued so far, and lowers every line.</summary>
    public void Abort()
    {
        foreach (var output in outputs)
            Interlocked.Increment(ref output.Aborts);
        Volatile.Write(ref wantedLines, 0);
    }

    /// <summary>For one reader: the edges that the device has made.</summary>
    public bool TryTakeEdge(out LineEdge edge) => edges.TryTake(out edge);

    /// <summary>For the device: every analog output's value at the next sample. Returns the lines, as bits.</summary>
    public uint Next(long sample, ReadOnlySpan<double> inputVolts, Span<double> volts)
    {
        for (var i = 0; i < outputs.Length; i++)
            volts[i] = outputs[i].Next(sample, inputVolts);
        var wanted = Volatile.Read(ref wantedLines);
        for (var changed = wanted ^ lines; changed != 0; changed &= changed - 1)
            edges.TryAdd(new LineEdge(sample, int.TrailingZeroCount(changed), (wanted & changed & -changed) != 0));
        return (uint)(lines = wanted);
    }

    /// <summary>For the device: it has missed a tick in single-point mode.</summary>
    public void LateTick()
    {
        foreach (var output in outputs)
        {
            if (output.Playing?.SurvivesLateTick() == false)
                output.Finish("the computer missed the sample clock");
        }
    }

    /// <summary>For the device: the values to leave behind when it stops. Lines are left low.</summary>
    public void Resting(Span<double> volts)
    {
        for (var i = 0; i < outputs.Length; i++)
            volts[i] = outputs[i].Rest.Volts;
    }

    private sealed record Rest(double Volts, double Low, double High);

    private sealed class Output
    {
        public volatile Rest Rest = new(0, 0, 0);
        public int Aborts;
        private int abortsWhenQueued;
        private long played;

        public ConcurrentQueue<(OutputSignal Signal, int Aborts)> Waiting { get; } = new();

        public OutputSignal? Playing { get; private set; }

        public double Next(long sample, ReadOnlySpan<double> inputVolts)
        {
            var rest = Rest;
            while (true)
            {
                if (Playing is null && Waiting.TryDequeue(out var next))
                    (Playing, abortsWhenQueued, played) = (next.Signal, next.Aborts, 0);
                if (Playing is null)
                    return rest.Volts;
                if (abortsWhenQueued == Volatile.Read(ref Aborts))
                    break;
                Finish("it was stopped");
            }
            if (played == 0)
                Playing.Begin(sample);
            var volts = Playing.Volts(played, inputVolts);
            if (++played >= Playing.Samples)
                Finish(null);
            return double.IsNaN(volts) ? rest.Volts : Math.Clamp(volts, rest.Low, rest.High);
        }

        public void Finish(string? fault)
        {
            Playing?.End(fault);
            Playing = null;
        }
    }
}
