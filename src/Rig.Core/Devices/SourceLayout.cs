namespace Rig.Core.Devices;

/// <summary>What a source delivers. Electrodes come first among the channels.</summary>
/// <param name="SampleRateHz">The rate at which the device really runs, which may differ from the one asked for.</param>
/// <param name="ElectrodePositions">Where each electrode is on the array, in channel order.</param>
public sealed record SourceLayout(
    double SampleRateHz,
    IReadOnlyList<Channel> Channels,
    IReadOnlyList<PointUm> ElectrodePositions
)
{
    /// <summary>The first channel with this role, or −1.</summary>
    public int IndexOf(ChannelRole role)
    {
        for (var i = 0; i < Channels.Count; i++)
        {
            if (Channels[i].Role == role)
                return i;
        }
        return -1;
    }
}
