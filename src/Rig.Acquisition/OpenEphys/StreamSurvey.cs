using System.Diagnostics;
using Rig.Core;

namespace Rig.Acquisition.OpenEphys;

/// <summary>What a stream carries. No message lists its channels, so they are learnt from its first blocks.</summary>
/// <param name="SampleRateHz">Samples a second on each channel.</param>
/// <param name="Channels">The stream's numbers, from 0, for the channels that it sends.</param>
internal sealed record StreamSurvey(double SampleRateHz, IReadOnlySet<int> Channels)
{
    /// <summary>Enough that joining in the middle of a block, or losing a message, hides no channel.</summary>
    private const int BlocksToSurvey = 6;

    /// <summary>After this long with no samples, the operator is told what Rig is waiting for.</summary>
    private const double SilenceWarningSeconds = 2;

    // The rates at which spikes can be detected.
    private const double MinRateHz = 8000;
    private const double MaxRateHz = 100_000;

    /// <summary>
    /// Listens until a few blocks have passed, and returns what they held. Their samples are dropped.
    /// </summary>
    /// <exception cref="DeviceException">
    /// Too little came within <paramref name="giveUpSeconds"/>, the rate does not suit spikes, or the wait was stopped.
    /// </exception>
    public static StreamSurvey Listen(ZmqLink link, double giveUpSeconds, Action<string> tell, CancellationToken cancel)
    {
        var sinceStart = Stopwatch.StartNew();
        var channels = new HashSet<int>();
        var blocksSeen = 0;
        long? lastSampleNumber = null;
        var hasWarned = false;
        var sawUnreadable = false;
        while (sinceStart.Elapsed.TotalSeconds < giveUpSeconds)
        {
            if (cancel.IsCancellationRequested)
                throw new DeviceException("Stopped.");

            var isSilent = blocksSeen == 0 && sinceStart.Elapsed.TotalSeconds > SilenceWarningSeconds;
            if (isSilent && !hasWarned)
            {
                tell($"Waiting up to {giveUpSeconds} s for Open Ephys at {link.Endpoint} to start acquisition.");
                hasWarned = true;
            }

            if (!link.TryReceive(out var message))
                continue;
            if (message.Kind == MessageKind.Unreadable)
                sawUnreadable = true;
            if (message.Kind != MessageKind.Data)
                continue;

            // The messages of one block share their sample number.
            channels.Add(message.Channel);
            if (message.SampleNumber != lastSampleNumber)
                blocksSeen++;
            lastSampleNumber = message.SampleNumber;

            if (blocksSeen > BlocksToSurvey)
            {
                RequireRateForSpikes(message.SampleRateHz);
                return new StreamSurvey(message.SampleRateHz, channels);
            }
        }

        if (sawUnreadable)
        {
            throw new DeviceException(
                $"What {link.Endpoint} sends is not the wire of the Open Ephys ZMQ Interface. "
                    + "A plugin from before June 2022 needs updating."
            );
        }

        throw new DeviceException(
            $"No samples came from Open Ephys at {link.Endpoint} in {giveUpSeconds} s. "
                + "Put a ZMQ Interface in the signal chain, check its port, and start acquisition."
        );
    }

    /// <summary>Checks that the stream sends each of the wanted channels.</summary>
    /// <exception cref="DeviceException">It lacks one.</exception>
    public void RequireChannels(IEnumerable<int> wanted)
    {
        var missing = wanted.Where(channel => !Channels.Contains(channel)).ToList();
        if (missing.Count == 0)
            return;

        throw new DeviceException(
            $"The Open Ephys stream has {Channels.Count} channels, and lacks {missing.Count} that the rig file "
                + $"names, such as channel {missing[0]} (from 0). "
                + "Select them in the ZMQ Interface, or correct the probe and adc keys."
        );
    }

    private static void RequireRateForSpikes(double rateHz)
    {
        if (rateHz is >= MinRateHz and <= MaxRateHz)
            return;

        throw new DeviceException(
            $"The Open Ephys stream runs at {rateHz} Hz, but spikes need "
                + $"{MinRateHz} to {MaxRateHz} Hz. Choose another stream in the ZMQ Interface."
        );
    }
}
