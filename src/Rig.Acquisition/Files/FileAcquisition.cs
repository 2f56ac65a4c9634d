using Rig.Core.Plugins;
using Rig.Core.Settings;

namespace Rig.Acquisition.Files;

/// <summary>
/// The <c>[acquisition]</c> table of a replay: a file of samples, and whatever the file does not say about itself.
/// Pass it to <see cref="FileSource.Open"/>.
/// </summary>
[Source("file", "Replays a recorded file in place of a device.")]
public sealed record FileAcquisition
{
    /// <summary>Where the samples are. The format is recognised by the file's first bytes, or by its name.</summary>
    [Parameter("The file, or the folder of an Open Ephys or Rig recording.", IsPath = true)]
    public required string Path { get; init; }

    /// <summary>The sample rate in Hz. If the file holds a rate too, the two must agree within 0.1%.</summary>
    [Parameter(
        "Samples a second on each channel, for flat binary, .npy and text.",
        min: SampleFile.MinRateHz,
        max: SampleFile.MaxRateHz
    )]
    public double? SampleRateHz { get; init; }

    /// <summary>
    /// The number of channels. For a <c>.npy</c> file it picks the dimension that holds the channels, which is
    /// otherwise the shorter one. If the file holds a number too, this must match it, with or without digital channels.
    /// </summary>
    [Parameter("How many channels are interleaved, for flat binary.", min: 1, max: SampleFile.MaxChannels)]
    public int? Channels { get; init; }

    /// <summary>
    /// The gain, in µV for a stored value of 1. If the file holds a gain too, the two must agree within 1%. If neither
    /// gives one, it is 1 µV.
    /// </summary>
    [Parameter("What a stored 1 is worth, for flat binary, .npy and text.", min: 1e-6, max: 1e6)]
    public double? UvPerStep { get; init; }

    /// <summary>
    /// The path of the probe file. Channels that are not on the probe give no spikes. Without a probe, electrodes take
    /// the positions that the recording holds, or are set too far apart to share a spike.
    /// </summary>
    [Parameter("The array's geometry, as a probeinterface file.", IsPath = true)]
    public string? Probe { get; init; }

    /// <summary>
    /// How long to wait for more samples, in seconds; null for a finished file. Only flat binary and MC_DataTool
    /// <c>.raw</c> files can be followed.
    /// </summary>
    [Parameter(
        "Follows a file that is still being written, until it has not grown for this long.",
        min: 0.1,
        max: 86_400
    )]
    public double? FollowSilenceS { get; init; }
}
