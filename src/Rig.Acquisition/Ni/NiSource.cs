using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Ni;

/// <summary>What both modes of a board share: the scaling of its samples, and stopping with safe outputs.</summary>
/// <remarks>
/// A stopped board keeps its last output, which may be a voltage step applied to a cell. So both an error of any kind
/// and <see cref="Dispose"/> return the analog outputs to their holding values and lower the lines. An error does so at
/// once, on the thread that met it. If the outputs cannot be set, the operator is warned.
/// </remarks>
/// <param name="tasks">The board's tasks, which this source takes over.</param>
/// <param name="tell">Takes lines for the operator.</param>
internal abstract class NiSource(NiTasks tasks, Action<string> tell) : ISampleSource, IOutputDevice
{
    private const string UnsafeOutputsWarning =
        "The outputs could NOT be returned to their holding values: turn off the amplifier's external command.";

    private readonly Lock stopLock = new();
    private readonly uint inputLineMask = MaskOf(tasks.Settings.DigitalInputs);
    private readonly uint outputLineMask = MaskOf(tasks.Settings.DigitalOutputs);
    private bool hasStarted;
    private volatile bool hasStopped;

    /// <inheritdoc/>
    public SourceLayout Layout => tasks.Layout;

    /// <inheritdoc/>
    public bool IsRealTime => true;

    /// <inheritdoc/>
    public OutputSchedule Outputs { get; } =
        new(names: [.. tasks.Settings.Outputs.Select(output => output.Name)], closesLoop: tasks.Settings.SinglePoint);

    /// <summary>The board's tasks, for the derived class to start, read and write.</summary>
    protected NiTasks Tasks => tasks;

    /// <inheritdoc/>
    public void Start()
    {
        hasStarted = true;
        try
        {
            StartTasks();
        }
        catch (Exception error)
        {
            throw StopAfter(error);
        }
    }

    /// <inheritdoc/>
    public bool Read(SampleBlock block)
    {
        if (hasStopped)
            return false;

        try
        {
            FillBlock(block);
            return true;
        }
        catch (Exception error)
        {
            throw StopAfter(error);
        }
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        if (!TryStopSafely())
            tell(UnsafeOutputsWarning);
    }

    /// <summary>Starts the tasks, and gives the outputs their first values.</summary>
    protected abstract void StartTasks();

    /// <summary>Reads the next inputs into a block, and keeps the outputs supplied. It must allocate nothing.</summary>
    protected abstract void FillBlock(SampleBlock block);

    /// <summary>Converts one sample of every input into a row of a block.</summary>
    /// <param name="volts">
    /// Starts with the voltage of each analog input, to which NI-DAQmx applied its calibration.
    /// </param>
    /// <param name="lines">The digital inputs, with line n in bit n. It is ignored if there are none.</param>
    /// <param name="row">Starts at the row to fill.</param>
    protected void StoreRow(ReadOnlySpan<double> volts, uint lines, Span<short> row)
    {
        var voltsPerStep = tasks.VoltsPerStep;
        for (var i = 0; i < voltsPerStep.Length; i++)
        {
            var steps = Math.Round(volts[i] / voltsPerStep[i]);
            row[i] = (short)Math.Clamp(steps, short.MinValue, short.MaxValue);
        }

        if (inputLineMask != 0)
            row[voltsPerStep.Length] = (short)(lines & inputLineMask);
    }

    /// <summary>Checks that every line that is high in a word is one of the board's digital outputs.</summary>
    /// <exception cref="DeviceException">A line has been raised that the rig file does not list.</exception>
    protected void RequireOutputLines(uint lines)
    {
        var unlistedLines = lines & ~outputLineMask;
        if (unlistedLines == 0)
            return;

        var line = uint.TrailingZeroCount(unlistedLines);
        throw new DeviceException($"TTL line {line} is not an output. Add it to digital_outputs in the rig file.");
    }

    /// <summary>Returns a word with bit n set for each line n.</summary>
    private static uint MaskOf(IEnumerable<int> lines)
    {
        uint mask = 0;
        foreach (var line in lines)
            mask |= 1u << line;
        return mask;
    }

    /// <summary>Stops the board, and returns the error to throw, with a warning if the outputs are unsafe.</summary>
    private DeviceException StopAfter(Exception error)
    {
        if (TryStopSafely())
            return error as DeviceException ?? new DeviceException(error.Message, error);
        return new DeviceException($"{error.Message} {UnsafeOutputsWarning}", error);
    }

    /// <summary>Stops the board, unless it has been stopped. Returns false if setting the outputs failed.</summary>
    private bool TryStopSafely()
    {
        lock (stopLock)
        {
            if (hasStopped)
                return true;
            hasStopped = true;

            // A board that never started has not changed its outputs, so they are left alone.
            if (!hasStarted)
            {
                tasks.Clear();
                return true;
            }

            var holdingVolts = new double[Outputs.Names.Count];
            Outputs.Resting(holdingVolts);
            try
            {
                tasks.ClearAndSetOutputs(holdingVolts);
                return true;
            }
            catch (DeviceException)
            {
                return false;
            }
        }
    }
}
