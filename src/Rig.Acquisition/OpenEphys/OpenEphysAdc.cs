using Rig.Core.Settings;

namespace Rig.Acquisition.OpenEphys;

/// <summary>A channel of the stream that is in volts and is not an electrode, as an entry of <c>adc</c>.</summary>
public sealed record OpenEphysAdc
{
    /// <summary>A name that no other entry has. Any channel but "photodiode" is only recorded.</summary>
    [Parameter("Its name in recordings; the one named \"photodiode\" watches the frame marker.")]
    public required string Name { get; init; }

    /// <summary>The <c>channel_num</c> of its messages. No electrode or other entry may have the same.</summary>
    [Parameter("Its place among all channels of the stream, from 0.", min: 0, max: PluginMessage.MaxChannels - 1)]
    public required int Channel { get; init; }

    /// <summary>The range in volts. It is stored in 32,768 steps, so the default gives steps of 0.3125 mV.</summary>
    [Parameter("The voltage beyond which it clips, of either sign.", min: 0.001, max: 1000)]
    public double RangeVolts { get; init; } = 10.24;
}
