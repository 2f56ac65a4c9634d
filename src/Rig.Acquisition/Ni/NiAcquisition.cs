using Rig.Core.Devices;
using Rig.Core.Settings;

namespace Rig.Acquisition.Ni;

/// <summary>How an input is referenced. The values are NI-DAQmx's.</summary>
public enum NiTerminals
{
    Default = -1,
    Nrse = 10078,
    Rse = 10083,
    Differential = 10106,
    PseudoDifferential = 12529,
}

public sealed record NiInput
{
    [Parameter("What recordings and other tables call it.")]
    public required string Name { get; init; }

    [Parameter("The board's channel, such as ai0.")]
    public required string Channel { get; init; }

    [Parameter("What it carries.")]
    public ChannelRole Role { get; init; } = ChannelRole.Auxiliary;

    [Parameter("The largest voltage of either sign.", 0.01, 100)]
    public double RangeV { get; init; } = 10;

    [Parameter("How it is referenced.")]
    public NiTerminals Terminals { get; init; } = NiTerminals.Default;

    [Parameter("For an electrode: the gain between it and the board.", 1e-3, 1e6)]
    public double? Gain { get; init; }
}

public sealed record NiOutput
{
    [Parameter("What other tables call it.")]
    public required string Name { get; init; }

    [Parameter("The board's channel, such as ao0.")]
    public required string Channel { get; init; }

    [Parameter("The largest voltage of either sign.", 0.01, 100)]
    public double RangeV { get; init; } = 10;
}

/// <summary>Two channels that are joined by a cable and used for nothing else.</summary>
public sealed record NiLoopback
{
    [Parameter("A spare output channel, such as ao1.")]
    public required string Output { get; init; }

    [Parameter("The input channel that it is wired to, such as ai7.")]
    public required string Input { get; init; }
}

/// <summary>The <c>[acquisition]</c> table of a National Instruments board.</summary>
public sealed record NiAcquisition : IDeviceSettings, ICheckedSettings
{
    [Parameter("The board's name, as `rig devices` lists it.")]
    public string Device { get; init; } = "Dev1";

    [Parameter("The board takes the nearest rate that it can make.", 1000, 250_000)]
    public double SampleRateHz { get; init; } = 10_000;

    [Parameter("The analog inputs.")]
    public required IReadOnlyList<NiInput> Inputs { get; init; }

    [Parameter("The analog outputs.")]
    public IReadOnlyList<NiOutput> Outputs { get; init; } = [];

    [Parameter("Lines of port 0 that are recorded.", 0, 15)]
    public IReadOnlyList<int> DigitalInputs { get; init; } = [];

    [Parameter("Lines of port 0 that Rig drives.", 0, 31)]
    public IReadOnlyList<int> DigitalOutputs { get; init; } = [];

    [Parameter("How far ahead outputs are written; a longer stall of the computer ends the run.", 30, 2000)]
    public double LeadMs { get; init; } = 100;

    [Parameter("A terminal, such as PFI0, whose rising edge starts the sample clock.")]
    public string? StartTrigger { get; init; }

    [Parameter("Works one sample at a time, as dynamic clamp needs.")]
    public bool SinglePoint { get; init; }

    [Parameter("A probeinterface file with the positions of the electrodes.", IsPath = true)]
    public string? Probe { get; init; }

    [Parameter("A spare output and input for the morning test.")]
    public NiLoopback? Loopback { get; init; }

    /// <summary>The same board with nothing but its loopback pair; null if it has none.</summary>
    public NiAcquisition? LoopbackOnly() =>
        Loopback is null
            ? null
            : new NiAcquisition
            {
                Device = Device,
                SampleRateHz = SampleRateHz,
                LeadMs = LeadMs,
                Inputs = [new NiInput { Name = "loopback", Channel = Loopback.Input }],
                Outputs =
                [
                    new NiOutput
                    {
                        Name = "loopback",
                        Channel = Loopback.Output,
                        RangeV = 5,
                    },
                ],
            };

    public ISampleSource Open(Action<string> tell, CancellationToken cancel)
    {
        Daqmx.Load();
        var tasks = new NiTasks(this);
        return SinglePoint ? new SinglePointSource(tasks, tell) : new BufferedSource(tasks, tell);
    }

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        // Lists and ranges are refused, since the driver would expand them into more channels than there are names.
        static bool IsOne(string channel, string prefix) =>
            channel.StartsWith(prefix, StringComparison.Ordinal)
            && byte.TryParse(channel.AsSpan(2), out var n)
            && channel == $"{prefix}{n}";
        static IEnumerable<T> Repeated<T>(IEnumerable<T> items) =>
            items.GroupBy(item => item).Where(same => same.Count() > 1).Select(same => same.Key);

        foreach (var input in Inputs)
        {
            if (!IsOne(input.Channel, "ai"))
                yield return (nameof(Inputs), $"\"{input.Channel}\" must be one input channel, such as ai0");
            if (input.Role == ChannelRole.Digital || input.Name == NiTasks.DigitalName)
                yield return (nameof(Inputs), "an analog input cannot be \"digital\"; TTL lines go in digital_inputs");
            if (input.Role == ChannelRole.Photodiode != (input.Name == "photodiode"))
                yield return (
                    nameof(Inputs),
                    "the photodiode's input, and no other, has both the name and the role \"photodiode\""
                );
            if (input.Role == ChannelRole.Electrode != input.Gain.HasValue)
                yield return (nameof(Inputs), $"\"{input.Name}\": every electrode has a gain, and no other input has");
        }
        foreach (var output in Outputs.Where(output => !IsOne(output.Channel, "ao")))
            yield return (nameof(Outputs), $"\"{output.Channel}\" must be one output channel, such as ao0");
        foreach (
            var name in Repeated(Inputs.Select(input => input.Name))
                .Concat(Repeated(Inputs.Select(input => input.Channel)))
        )
            yield return (nameof(Inputs), $"two inputs share \"{name}\"");
        foreach (
            var name in Repeated(Outputs.Select(output => output.Name))
                .Concat(Repeated(Outputs.Select(output => output.Channel)))
        )
            yield return (nameof(Outputs), $"two outputs share \"{name}\"");
        foreach (var line in Repeated(DigitalInputs.Concat(DigitalOutputs)))
            yield return (
                nameof(DigitalOutputs),
                $"line {line} is listed twice among digital_inputs and digital_outputs"
            );
        if (Loopback is { } pair && !(IsOne(pair.Output, "ao") && IsOne(pair.Input, "ai")))
            yield return (
                nameof(Loopback),
                "loopback names two of the board's channels, such as output = \"ao1\" and input = \"ai7\""
            );
        if (Outputs.FirstOrDefault(output => output.Channel == Loopback?.Output) is { } used)
            yield return (
                nameof(Loopback),
                $"loopback needs a spare output, but {used.Channel} is \"{used.Name}\" and may drive a cell"
            );
        if (SinglePoint && StartTrigger is not null)
            yield return (nameof(StartTrigger), "start_trigger cannot be used with single_point");
        var electrodes = Inputs.Count(input => input.Role == ChannelRole.Electrode);
        if (
            !(Probe is null ? [] : ProbeFile.Read(Probe))
                .Select(contact => contact.Channel)
                .SequenceEqual(Enumerable.Range(0, electrodes))
        )
            yield return (
                nameof(Probe),
                $"probe must have one contact for each of the {electrodes} electrode inputs, on channels from 0"
            );
    }
}
