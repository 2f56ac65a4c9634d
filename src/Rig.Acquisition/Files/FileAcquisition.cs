using Rig.Core.Settings;

namespace Rig.Acquisition.Files;

/// <summary>A file of samples, and what it does not say about itself. It is the <c>[acquisition]</c> table of a replay.</summary>
public sealed record FileAcquisition
{
    [Parameter("The file, or the folder of an Open Ephys or Rig recording.", IsPath = true)]
    public required string Path { get; init; }

    [Parameter(
        "Samples a second on each channel, for flat binary, .npy and text.",
        SampleFile.LeastRateHz,
        SampleFile.MostRateHz
    )]
    public double? SampleRateHz { get; init; }

    [Parameter("How many channels are interleaved, for flat binary.", 1, SampleFile.MostChannels)]
    public int? Channels { get; init; }

    [Parameter("What a stored 1 is worth, for flat binary, .npy and text.", 1e-6, 1e6)]
    public double? UvPerStep { get; init; }

    [Parameter("The array's geometry, as a probeinterface file.", IsPath = true)]
    public string? Probe { get; init; }

    [Parameter("Follows a file that is still being written, until it has not grown for this long.", 0.1, 86_400)]
    public double? FollowSilenceS { get; init; }
}
