using System.Diagnostics;
using Rig.Core;

namespace Rig.Acquisition.OpenEphys;

/// <summary>What a stream carries. No message lists its channels, so they are learnt from its first blocks.</summary>
internal sealed record StreamSurvey(double SampleRateHz, IReadOnlySet<int> Channels)
{
    // Enough that joining in mid-block, or a lost message, hides no channel.
    private const int Blocks = 6;
    private const double QuietSeconds = 2;
    private const double LeastRateHz = 8000;
    private const double MostRateHz = 100_000;

    public static StreamSurvey Listen(ZmqLink link, double giveUpSeconds, Action<string> tell, CancellationToken cancel)
    {
        var told = false;
        var (channels, waited, blocks, sample, unreadable) = (new HashSet<int>(), Stopwatch.StartNew(), 0, -1L, false);
        while (waited.Elapsed.TotalSeconds < giveUpSeconds)
        {
            if (cancel.IsCancellationRequested)
                throw new DeviceException("Stopped.");
            if (!told && (told = blocks == 0 && waited.Elapsed.TotalSeconds > QuietSeconds))
                tell($"Waiting up to {giveUpSeconds} s for Open Ephys at {link.Place} to start acquisition.");
            if (!link.TryReceive(out var message))
                continue;
            unreadable |= message.Kind == WireKind.Unreadable;
            if (message.Kind != WireKind.Data)
                continue;
            channels.Add(message.Channel);
            (blocks, sample) = (blocks + (message.Sample == sample ? 0 : 1), message.Sample);
            if (blocks <= Blocks)
                continue;
            return message.SampleRateHz is >= LeastRateHz and <= MostRateHz
                ? new StreamSurvey(message.SampleRateHz, channels)
                : throw new DeviceException(
                    $"The Open Ephys stream runs at {message.SampleRateHz} Hz, but spikes need "
                        + $"{LeastRateHz} to {MostRateHz} Hz. Choose another stream in the ZMQ Interface."
                );
        }
        throw new DeviceException(
            unreadable
                ? $"What {link.Place} sends is not the wire of the Open Ephys ZMQ Interface. A plugin from before June 2022 needs updating."
                : $"No samples came from Open Ephys at {link.Place} in {giveUpSeconds} s. "
                    + "Put a ZMQ Interface in the signal chain, check its port, and start acquisition."
        );
    }

    public void Require(IEnumerable<int> wanted)
    {
        if (wanted.Where(channel => !Channels.Contains(channel)).ToList() is [var first, ..] missing)
        {
            throw new DeviceException(
                $"The Open Ephys stream has {Channels.Count} channels, and lacks {missing.Count} that the rig file "
                    + $"names, such as channel {first} (from 0). Select them in the ZMQ Interface, or correct the probe and adc keys."
            );
        }
    }
}
