using System.Net;
using System.Net.Sockets;
using Rig.Core.Devices;
using Rig.Core.Plugins;
using Rig.Core.Settings;

namespace Rig.Acquisition.OpenEphys;

/// <summary>
/// The <c>[acquisition]</c> table of a rig that takes its samples from the ZMQ Interface plugin of the Open Ephys GUI,
/// or from a program that sends the same messages.
/// </summary>
/// <remarks>
/// The sample rate is the stream's own, so <see cref="Open"/> waits until samples arrive. A recording has the
/// electrodes, then the <see cref="Adc"/> channels, then a channel "ttl" with line n in bit n.
/// </remarks>
[Source("open-ephys", "The Open Ephys GUI, through its ZMQ Interface plug-in.")]
public sealed record OpenEphysAcquisition : IDeviceSettings, ICheckedSettings
{
    /// <summary>An IPv4 address, not a host name. The connection has no encryption or password.</summary>
    [Parameter("The IP address of the computer that publishes the samples.")]
    public string Address { get; init; } = "127.0.0.1";

    /// <summary>The TCP port that the plugin shows in the GUI.</summary>
    [Parameter("The plugin's data port. Heartbeats go to the next one.", min: 1, max: 65534)]
    public int Port { get; init; } = 5556;

    /// <summary>The path of the probe file. Each of its connected contacts is recorded as an electrode.</summary>
    [Parameter("The array's geometry, as a probeinterface file whose channel indices are the stream's.", IsPath = true)]
    public required string Probe { get; init; }

    /// <summary>The step, in µV, to which electrodes are rounded. The default clips at ±6.39 mV.</summary>
    [Parameter("What one stored step of an electrode is worth; it clips at 32767 steps.", min: 0.001, max: 100)]
    public double UvPerStep { get; init; } = 0.195;

    /// <summary>Channels in volts, such as the photodiode's. Those neither here nor on the probe are ignored.</summary>
    [Parameter("The channels to record besides the electrodes.")]
    public IReadOnlyList<OpenEphysAdc> Adc { get; init; } = [];

    /// <summary>The longest wait for samples, in seconds. The operator is told once a silence has lasted 2 s.</summary>
    [Parameter("How long the stream may be silent, at the start or later, before the run fails.", min: 0.1, max: 3600)]
    public double GiveUpS { get; init; } = 30;

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (!IsIpv4Address(Address))
            yield return (nameof(Address), $"address is \"{Address}\", but must be an IPv4 address such as 127.0.0.1");

        var usedChannels = ProbeFile.Read(Probe).Select(contact => contact.Channel).ToHashSet();
        var usedNames = new HashSet<string>();
        foreach (var adc in Adc)
        {
            var isNewChannel = usedChannels.Add(adc.Channel);
            if (!isNewChannel)
            {
                yield return (
                    nameof(Adc),
                    $"\"{adc.Name}\" is on channel {adc.Channel}, which an electrode or another adc already has"
                );
            }

            var isNewName = usedNames.Add(adc.Name);
            if (!isNewName)
                yield return (nameof(Adc), $"two adc channels are named \"{adc.Name}\"");
        }
    }

    /// <inheritdoc/>
    public ISampleSource Open(Action<string> tell, CancellationToken cancel)
    {
        var link = new ZmqLink(IPAddress.Parse(Address), Port);
        try
        {
            var stream = StreamSurvey.Listen(link, GiveUpS, tell, cancel);
            var channelMap = ChannelMap.Create(this, stream);
            return new OpenEphysSource(link, stream, channelMap, GiveUpS, tell);
        }
        catch
        {
            link.Dispose();
            throw;
        }
    }

    private static bool IsIpv4Address(string text) =>
        IPAddress.TryParse(text, out var address) && address.AddressFamily == AddressFamily.InterNetwork;
}
