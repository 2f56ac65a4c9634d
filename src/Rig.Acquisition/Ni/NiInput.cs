using Rig.Core.Devices;
using Rig.Core.Settings;

namespace Rig.Acquisition.Ni;

/// <summary>One analog input of a National Instruments board, as an entry of <c>inputs</c> in a rig file.</summary>
public sealed record NiInput
{
    /// <summary>
    /// A name that no other input has. The photodiode's input must be named "photodiode", and "digital" is kept for the
    /// channel of TTL lines.
    /// </summary>
    [Parameter("What recordings and other tables call it.")]
    public required string Name { get; init; }

    /// <summary>A single channel, without the board's name. A range such as <c>ai0:3</c> is refused.</summary>
    [Parameter("The board's channel, such as ai0.")]
    public required string Channel { get; init; }

    /// <summary>What Rig does with the signal. It can be any role but <see cref="ChannelRole.Digital"/>.</summary>
    [Parameter("What it carries.")]
    public ChannelRole Role { get; init; } = ChannelRole.Auxiliary;

    /// <summary>
    /// The range to ask for, in volts at the board. The board chooses one of its own ranges that covers it, and Rig
    /// stores that range in 32,767 steps either side of zero.
    /// </summary>
    [Parameter("The largest voltage of either sign.", min: 0.01, max: 100)]
    public double RangeV { get; init; } = 10;

    /// <summary>What the voltage is measured against, which must match how the input is wired.</summary>
    [Parameter("How it is referenced.")]
    public NiTerminals Terminals { get; init; } = NiTerminals.Default;

    /// <summary>
    /// Volts at the board for each volt at the electrode: with a gain of 1000, 0.1 V is recorded as 100 µV. Every
    /// electrode must have a gain, and no other input may.
    /// </summary>
    [Parameter("For an electrode: the gain between it and the board.", min: 1e-3, max: 1e6)]
    public double? Gain { get; init; }
}
