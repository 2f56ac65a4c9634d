namespace Rig.Core.Devices;

/// <summary>What each analog output and TTL line of a device should be at each sample.</summary>
/// <remarks>
/// <para>
/// The schedule has two sides. Rig calls <see cref="Hold"/>, <see cref="Play"/>, <see cref="SetLine"/> and
/// <see cref="Abort"/> from any thread. The device calls <see cref="Next"/> and <see cref="LateTick"/> from its
/// real-time thread alone; these neither lock nor allocate. A change takes effect at the next sample that the device
/// asks for, which on a buffered device lies some way ahead of the sample that it is acquiring.
/// </para>
/// <para>
/// Each analog output plays its queued signals one after another, and otherwise stays at its holding value. Every value
/// is clamped to the output's limits. Both limits start at 0 V, so an output stays at 0 V until <see cref="Hold"/> has
/// widened them.
/// </para>
/// </remarks>
/// <param name="names">The names of the analog outputs, in the device's order. It may be empty.</param>
/// <param name="closesLoop">
/// True for a device in single-point mode, which works one sample at a time and passes the inputs that it has just read
/// to <see cref="Next"/>.
/// </param>
public sealed class OutputSchedule(IReadOnlyList<string> names, bool closesLoop)
{
    private const int MaxUnreadEdges = 4096;

    private readonly AnalogOutput[] outputs = [.. names.Select(_ => new AnalogOutput())];
    private readonly Ring<LineEdge> edges = new(MaxUnreadEdges);

    // In both of these, bit n is set if line n is high.
    private int requestedLines;
    private int currentLines;

    /// <summary>The names of the analog outputs. The other members take an index into this list.</summary>
    public IReadOnlyList<string> Names => names;

    /// <summary>Whether the device is in single-point mode, which a dynamic clamp needs.</summary>
    public bool ClosesLoop => closesLoop;

    /// <summary>Sets an output's value between signals, and the limits to which all its values are clamped.</summary>
    /// <param name="output">The output's index in <see cref="Names"/>.</param>
    /// <param name="volts">The holding value, in volts at the device's output.</param>
    /// <param name="lowVolts">The lowest voltage that the output may take.</param>
    /// <param name="highVolts">The highest voltage that the output may take.</param>
    /// <exception cref="ArgumentOutOfRangeException">The holding value lies outside the limits.</exception>
    public void Hold(int output, double volts, double lowVolts, double highVolts)
    {
        var isWithinLimits = lowVolts <= volts && volts <= highVolts;
        if (!isWithinLimits)
        {
            throw new ArgumentOutOfRangeException(
                nameof(volts),
                volts,
                "The holding value lies outside the output's limits."
            );
        }
        outputs[output].Hold(volts, lowVolts, highVolts);
    }

    /// <summary>Queues a signal, to start as soon as those before it on the same output have ended.</summary>
    /// <param name="output">The output's index in <see cref="Names"/>.</param>
    /// <param name="signal">A signal that has not been played before. Its properties report how it went.</param>
    /// <exception cref="InvalidOperationException">
    /// The signal needs inputs, and the device is not in single-point mode.
    /// </exception>
    public void Play(int output, OutputSignal signal)
    {
        if (signal.NeedsInputs && !closesLoop)
            throw new InvalidOperationException("This signal needs a device in single-point mode.");
        outputs[output].Enqueue(signal);
    }

    /// <summary>Raises or lowers a TTL output. <see cref="TryTakeEdge"/> later tells at which sample.</summary>
    /// <param name="line">The output line, from 0 to 31.</param>
    /// <param name="high">True to raise the line and false to lower it.</param>
    public void SetLine(int line, bool high)
    {
        var lineBit = 1 << line;
        if (high)
            Interlocked.Or(ref requestedLines, lineBit);
        else
            Interlocked.And(ref requestedLines, ~lineBit);
    }

    /// <summary>
    /// Ends every signal queued so far with a fault, and lowers every line. The analog outputs go back to their holding
    /// values. Signals queued afterwards play as usual.
    /// </summary>
    public void Abort()
    {
        foreach (var output in outputs)
            output.Abort();
        Volatile.Write(ref requestedLines, 0);
    }

    /// <summary>
    /// Takes the oldest edge that the device has made on a TTL output. Only one thread may call this. While 4,096 edges
    /// are waiting, further ones are made but not reported.
    /// </summary>
    /// <returns>False if no edge is waiting.</returns>
    public bool TryTakeEdge(out LineEdge edge) => edges.TryTake(out edge);

    /// <summary>For the device: advances by one sample, and gives every output's value for it.</summary>
    /// <param name="sample">The index of the sample at which these values will be put out.</param>
    /// <param name="inputVolts">
    /// In single-point mode, the analog inputs just read, in volts and in the order of
    /// <see cref="SourceLayout.Channels"/>. Otherwise it is empty.
    /// </param>
    /// <param name="volts">Receives each analog output's value in volts, in the order of <see cref="Names"/>.</param>
    /// <returns>The TTL outputs, with bit n set if line n is high.</returns>
    public uint Next(long sample, ReadOnlySpan<double> inputVolts, Span<double> volts)
    {
        for (var i = 0; i < outputs.Length; i++)
            volts[i] = outputs[i].NextVolts(sample, inputVolts);

        var newLines = Volatile.Read(ref requestedLines);
        if (newLines != currentLines)
            ReportEdges(sample, newLines);
        currentLines = newLines;
        return (uint)newLines;
    }

    /// <summary>
    /// For a device in single-point mode: reports that it was late for one tick of its clock, or missed it. Each signal
    /// that is playing decides whether it can go on.
    /// </summary>
    public void LateTick()
    {
        foreach (var output in outputs)
            output.LateTick();
    }

    /// <summary>
    /// For the device: gives the holding values, at which it must leave its analog outputs when it stops. It leaves its
    /// lines low. Any thread may call this.
    /// </summary>
    /// <param name="volts">Receives each analog output's value in volts, in the order of <see cref="Names"/>.</param>
    public void Resting(Span<double> volts)
    {
        for (var i = 0; i < outputs.Length; i++)
            volts[i] = outputs[i].HoldingVolts;
    }

    private void ReportEdges(long sample, int newLines)
    {
        var changedLines = newLines ^ currentLines;
        while (changedLines != 0)
        {
            var line = int.TrailingZeroCount(changedLines);
            var lineBit = 1 << line;
            var isHigh = (newLines & lineBit) != 0;
            edges.TryAdd(new LineEdge(sample, line, isHigh));
            changedLines &= ~lineBit;
        }
    }
}
