using Rig.Core.Settings;

namespace Rig.Acquisition.Ni;

/// <summary>One analog output of a National Instruments board, as an entry of <c>outputs</c> in a rig file.</summary>
public sealed record NiOutput
{
    /// <summary>A name that no other output has, such as "command" for an amplifier's command input.</summary>
    [Parameter("What other tables call it.")]
    public required string Name { get; init; }

    /// <summary>A single channel, without the board's name. A range such as <c>ao0:1</c> is refused.</summary>
    [Parameter("The board's channel, such as ao0.")]
    public required string Channel { get; init; }

    /// <summary>The range in volts at the board. NI-DAQmx refuses a value beyond it, which ends the run.</summary>
    [Parameter("The largest voltage of either sign.", min: 0.01, max: 100)]
    public double RangeV { get; init; } = 10;
}
