using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.OpenEphys;

/// <summary>The channels that Rig records, and which channel of the stream feeds each.</summary>
/// <param name="Layout">The electrodes, then the ADC channels, then one channel for the TTL lines.</param>
/// <param name="StreamChannels">
/// The stream's number for each channel of the layout except the last, whose TTL lines arrive as events.
/// </param>
internal sealed record ChannelMap(SourceLayout Layout, int[] StreamChannels)
{
    /// <summary>The steps of int16 on one side of zero.</summary>
    private const int StepsPerRange = 32_768;

    /// <summary>Picks out of a stream the channels that the settings name.</summary>
    /// <exception cref="DeviceException">The stream lacks one of them.</exception>
    public static ChannelMap Create(OpenEphysAcquisition settings, StreamSurvey stream)
    {
        var contacts = ProbeFile.Read(settings.Probe);
        int[] streamChannels =
        [
            .. contacts.Select(contact => contact.Channel),
            .. settings.Adc.Select(adc => adc.Channel),
        ];
        stream.RequireChannels(streamChannels);

        Channel[] channels =
        [
            .. contacts.Select(contact => ToElectrode(contact, settings.UvPerStep)),
            .. settings.Adc.Select(ToChannel),
            new Channel("ttl", ChannelRole.Digital, UnitsPerStep: 1, Units: ""),
        ];
        PointUm[] positions = [.. contacts.Select(contact => contact.Position)];
        return new ChannelMap(new SourceLayout(stream.SampleRateHz, channels, positions), streamChannels);
    }

    /// <summary>An electrode is named as the GUI names it, counting from 1.</summary>
    private static Channel ToElectrode(Contact contact, double uvPerStep) =>
        new($"CH{contact.Channel + 1}", ChannelRole.Electrode, uvPerStep, "uV");

    private static Channel ToChannel(OpenEphysAdc adc)
    {
        var role = adc.Name == "photodiode" ? ChannelRole.Photodiode : ChannelRole.Auxiliary;
        var voltsPerStep = adc.RangeVolts / StepsPerRange;
        return new Channel(adc.Name, role, voltsPerStep, "V");
    }
}
