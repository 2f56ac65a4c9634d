using System.Net;
using System.Net.Sockets;
using Rig.Core.Devices;
using Rig.Core.Settings;

namespace Rig.Acquisition.OpenEphys;

/// <summary>A channel of the stream that is in volts.</summary>
public sealed record OpenEphysAdc
{
    [Parameter("Its name in recordings; the one named \"photodiode\" watches the frame marker.")]
    public required string Name { get; init; }

    [Parameter("Its place among all channels of the stream, from 0.", 0, WireMessage.MostChannels - 1)]
    public required int Channel { get; init; }

    [Parameter("The voltage beyond which it clips, of either sign.", 0.001, 1000)]
    public double RangeVolts { get; init; } = 10.24;
}

/// <summary>The <c>[acquisition]</c> table of a rig fed by the ZMQ Interface of the Open Ephys GUI, or by a program that imitates it.</summary>
public sealed record OpenEphysAcquisition : IDeviceSettings, ICheckedSettings
{
    [Parameter("The IP address of the computer that publishes the samples.")]
    public string Address { get; init; } = "127.0.0.1";

    [Parameter("The plugin's data port. Heartbeats go to the next one.", 1, 65534)]
    public int Port { get; init; } = 5556;

    [Parameter("The array's geometry, as a probeinterface file whose channel indices are the stream's.", IsPath = true)]
    public required string Probe { get; init; }

    [Parameter("What one stored step of an electrode is worth; it clips at 32767 steps.", 0.001, 100)]
    public double UvPerStep { get; init; } = 0.195;

    [Parameter("The channels to record besides the electrodes.")]
    public IReadOnlyList<OpenEphysAdc> Adc { get; init; } = [];

    [Parameter("How long the stream may be silent, at the start or later, before the run fails.", 0.1, 3600)]
    public double GiveUpS { get; init; } = 30;

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (!IPAddress.TryParse(Address, out var address) || address.AddressFamily != AddressFamily.InterNetwork)
            yield return (nameof(Address), $"address is \"{Address}\", but must be an IPv4 address such as 127.0.0.1");
        var taken = ProbeFile.Read(Probe).Select(contact => contact.Channel).ToHashSet();
        var names = new HashSet<string>();
        foreach (var adc in Adc)
        {
            if (!taken.Add(adc.Channel))
                yield return (
                    nameof(Adc),
                    $"\"{adc.Name}\" is on channel {adc.Channel}, which an electrode or another adc already has"
                );
            if (!names.Add(adc.Name))
                yield return (nameof(Adc), $"two adc channels are named \"{adc.Name}\"");
        }
    }

    public ISampleSource Open(Action<string> tell, CancellationToken cancel)
    {
        var link = new ZmqLink(IPAddress.Parse(Address), Port);
        try
        {
            var stream = StreamSurvey.Listen(link, GiveUpS, tell, cancel);
            var (layout, wired) = Wire(stream);
            return new OpenEphysSource(link, stream, layout, wired, GiveUpS, tell);
        }
        catch
        {
            link.Dispose();
            throw;
        }
    }

    /// <summary>Rig's channels, and the stream's number for each but the last, which holds the TTL lines.</summary>
    internal (SourceLayout Layout, int[] Wired) Wire(StreamSurvey stream)
    {
        var contacts = ProbeFile.Read(Probe);
        int[] wired = [.. contacts.Select(contact => contact.Channel), .. Adc.Select(adc => adc.Channel)];
        stream.Require(wired);
        Channel[] channels =
        [
            .. contacts.Select(contact => new Channel(
                $"CH{contact.Channel + 1}",
                ChannelRole.Electrode,
                UvPerStep,
                "uV"
            )),
            .. Adc.Select(adc => new Channel(
                adc.Name,
                adc.Name == "photodiode" ? ChannelRole.Photodiode : ChannelRole.Auxiliary,
                adc.RangeVolts / 32768,
                "V"
            )),
            new Channel("ttl", ChannelRole.Digital, 1, ""),
        ];
        return (
            new SourceLayout(stream.SampleRateHz, channels, [.. contacts.Select(contact => contact.Position)]),
            wired
        );
    }
}
