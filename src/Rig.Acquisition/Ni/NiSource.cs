using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Ni;

/// <summary>What both modes of a board share: its scaling, and stopping with safe outputs.</summary>
internal abstract class NiSource(NiTasks tasks, Action<string> tell) : ISampleSource, IOutputDevice
{
    private readonly Lock stopping = new();
    private readonly uint inputLines = Mask(tasks.Settings.DigitalInputs);
    private readonly uint outputLines = Mask(tasks.Settings.DigitalOutputs);
    private bool started;
    private volatile bool stopped;

    public SourceLayout Layout => tasks.Layout;

    public bool IsRealTime => true;

    public OutputSchedule Outputs { get; } =
        new([.. tasks.Settings.Outputs.Select(output => output.Name)], tasks.Settings.SinglePoint);

    protected NiTasks Tasks => tasks;

    public void Start()
    {
        started = true;
        try
        {
            Begin();
        }
        catch (DeviceException error)
        {
            throw Failed(error);
        }
    }

    public bool Read(SampleBlock block)
    {
        if (stopped)
            return false;
        try
        {
            Fill(block);
            return true;
        }
        catch (DeviceException error)
        {
            throw Failed(error);
        }
    }

    public void Dispose()
    {
        if (Stop() is { } warning)
            tell(warning);
    }

    protected abstract void Begin();

    protected abstract void Fill(SampleBlock block);

    /// <summary>The driver has applied the board's calibration polynomial, so steps of equal size are linear in volts.</summary>
    protected void Store(ReadOnlySpan<double> volts, uint lines, Span<short> row)
    {
        var steps = tasks.VoltsPerStep;
        for (var i = 0; i < steps.Length; i++)
            row[i] = (short)Math.Clamp(Math.Round(volts[i] / steps[i]), short.MinValue, short.MaxValue);
        if (inputLines != 0)
            row[steps.Length] = (short)(lines & inputLines);
    }

    protected uint Driven(uint lines) =>
        (lines & ~outputLines) == 0
            ? lines
            : throw new DeviceException(
                $"TTL line {uint.TrailingZeroCount(lines & ~outputLines)} is not an output. Add it to digital_outputs in the rig file."
            );

    private static uint Mask(IEnumerable<int> lines) => lines.Aggregate(0u, (mask, line) => mask | (1u << line));

    private DeviceException Failed(DeviceException error) =>
        Stop() is { } warning ? new($"{error.Message} {warning}", error) : error;

    /// <summary>Returns a warning if the outputs could not be made safe.</summary>
    private string? Stop()
    {
        lock (stopping)
        {
            if (stopped)
                return null;
            stopped = true;
            if (!started)
            {
                tasks.Clear();
                return null;
            }
            var volts = new double[Outputs.Names.Count];
            Outputs.Resting(volts);
            try
            {
                tasks.Leave(volts);
                return null;
            }
            catch (DeviceException)
            {
                return "The outputs could NOT be returned to their holding values: turn off the amplifier's external command.";
            }
        }
    }
}
