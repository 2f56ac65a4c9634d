namespace Rig.Core.Devices;

/// <summary>What an <see cref="ISampleSource"/> delivers. It is stored with every recording.</summary>
/// <param name="SampleRateHz">
/// The rate at which the device really samples every channel, in Hz. It may differ from the rate that was asked for.
/// </param>
/// <param name="Channels">
/// The channels, in the order in which a <see cref="SampleBlock"/> interleaves them. Electrodes must come first and
/// share one scale, since spike detection uses that of the first.
/// </param>
/// <param name="ElectrodePositions">
/// Where each electrode is on the array, in µm and in channel order. Rig detects spikes on as many channels as there
/// are positions, so this is empty for a source with no array.
/// </param>
public sealed record SourceLayout(
    double SampleRateHz,
    IReadOnlyList<Channel> Channels,
    IReadOnlyList<PointUm> ElectrodePositions
)
{
    /// <summary>The index of the first channel with this role, or −1 if there is none.</summary>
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
