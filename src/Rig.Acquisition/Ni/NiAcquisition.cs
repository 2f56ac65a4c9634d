using Rig.Core.Devices;
using Rig.Core.Plugins;
using Rig.Core.Settings;

namespace Rig.Acquisition.Ni;

/// <summary>The <c>[acquisition]</c> table of a National Instruments board.</summary>
/// <remarks>
/// The source that <see cref="Open"/> returns is also an <see cref="IOutputDevice"/>. Its inputs and outputs all follow
/// one sample clock, so a command and the response to it share their sample indices.
/// </remarks>
[Source("ni", "A National Instruments board, through NI-DAQmx.")]
public sealed record NiAcquisition : IDeviceSettings, ICheckedSettings
{
    private const string LoopbackName = "loopback";

    /// <summary>Ample for the loopback test, which plays ±1 V.</summary>
    private const double LoopbackRangeV = 5;

    /// <summary>The name that NI-DAQmx gave the board, which NI MAX shows and can change.</summary>
    [Parameter("The board's name, as `rig devices` lists it.")]
    public string Device { get; init; } = "Dev1";

    /// <summary>The rate to ask for, in Hz on each channel. The recording has the rate that the board took.</summary>
    [Parameter("The board takes the nearest rate that it can make.", min: 1000, max: 250_000)]
    public double SampleRateHz { get; init; } = 10_000;

    /// <summary>The voltages to record. A recording has the electrodes first, and otherwise keeps this order.</summary>
    [Parameter("The analog inputs.")]
    public required IReadOnlyList<NiInput> Inputs { get; init; }

    /// <summary>The voltages that Rig drives. After a stop or an error, each returns to its holding value.</summary>
    [Parameter("The analog outputs.")]
    public IReadOnlyList<NiOutput> Outputs { get; init; } = [];

    /// <summary>Line numbers, from 0. They are recorded as a last channel, "digital", with line n in bit n.</summary>
    [Parameter("Lines of port 0 that are recorded.", min: 0, max: 15)]
    public IReadOnlyList<int> DigitalInputs { get; init; } = [];

    /// <summary>
    /// Line numbers, from 0, of which none may also be an input. They go low after a stop or an error.
    /// </summary>
    [Parameter("Lines of port 0 that Rig drives.", min: 0, max: 31)]
    public IReadOnlyList<int> DigitalOutputs { get; init; } = [];

    /// <summary>
    /// The outputs' lead in milliseconds, which is also how long a change takes to reach them. It has no effect in
    /// single-point mode.
    /// </summary>
    [Parameter("How far ahead outputs are written; a longer stall of the computer ends the run.", min: 30, max: 2000)]
    public double LeadMs { get; init; } = 100;

    /// <summary>
    /// A terminal of this board, or a full name such as <c>/Dev2/PFI0</c>; null to start at once. It cannot be used in
    /// single-point mode.
    /// </summary>
    [Parameter("A terminal, such as PFI0, whose rising edge starts the sample clock.")]
    public string? StartTrigger { get; init; }

    /// <summary>
    /// If true, what is computed from one sample's inputs goes out with the next sample. This needs a PCIe or PXIe
    /// board, uses its counter 0, and keeps one core busy.
    /// </summary>
    [Parameter("Works one sample at a time, as dynamic clamp needs.")]
    public bool SinglePoint { get; init; }

    /// <summary>
    /// The path of the probe file, which is needed if any input is an electrode. Its channels count the electrodes
    /// from 0, in their order among <see cref="Inputs"/>.
    /// </summary>
    [Parameter("A probeinterface file with the positions of the electrodes.", IsPath = true)]
    public string? Probe { get; init; }

    /// <summary>
    /// The pair of channels that <c>rig check</c> tests; null if no cable is fitted. Runs do not use it.
    /// </summary>
    [Parameter("A spare output and input for the morning test.")]
    public NiLoopback? Loopback { get; init; }

    /// <summary>The same board with nothing but its loopback pair; null if it has none.</summary>
    public NiAcquisition? LoopbackOnly()
    {
        if (Loopback is null)
            return null;

        var input = new NiInput { Name = LoopbackName, Channel = Loopback.Input };
        var output = new NiOutput
        {
            Name = LoopbackName,
            Channel = Loopback.Output,
            RangeV = LoopbackRangeV,
        };
        return new NiAcquisition
        {
            Device = Device,
            SampleRateHz = SampleRateHz,
            LeadMs = LeadMs,
            Inputs = [input],
            Outputs = [output],
        };
    }

    /// <inheritdoc/>
    public ISampleSource Open(Action<string> tell, CancellationToken cancel)
    {
        Daqmx.Load();
        var tasks = new NiTasks(this);
        return SinglePoint ? new SinglePointSource(tasks, tell) : new BufferedSource(tasks, tell);
    }

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems() => NiSettingsRules.Problems(this);
}
