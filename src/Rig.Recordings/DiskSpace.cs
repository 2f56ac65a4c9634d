using Rig.Core;
using Rig.Core.Devices;
using Rig.Recordings.Raw;

namespace Rig.Recordings;

/// <summary>Works out how much room a recording needs, and whether the disk has it.</summary>
public static class DiskSpace
{
    // Kept back for the report, and for the samples that are still in the buffers when a run is stopped.
    private const double FixedReserveBytes = 50e6;
    private const double ReserveSeconds = 5;

    private const double SafetyFactor = 1.1;
    private const double OpenEndedRunSeconds = 60;
    private const double BytesPerGigabyte = 1e9;

    /// <summary>
    /// Returns how fast the raw files grow. Each sample takes 2 bytes for each channel, and 16 for its number and its
    /// time, so 60 channels at 10 kHz need 1.36 MB a second. The log and the images are not counted.
    /// </summary>
    public static double BytesPerSecond(int channels, double sampleRateHz)
    {
        const int numberAndTimeBytes = 2 * SampleTimesWriter.BytesPerEntry;
        var bytesPerSample = (sizeof(short) * (double)channels) + numberAndTimeBytes;
        return bytesPerSample * sampleRateHz;
    }

    /// <summary>Refuses a run that the disk cannot hold with a tenth to spare.</summary>
    /// <param name="folder">Where the recording will be. The folder need not exist yet.</param>
    /// <param name="layout">The channels and the sample rate that will be recorded.</param>
    /// <param name="seconds">
    /// How long the run will take, or null if that depends on the cell. There must then be room for a minute.
    /// </param>
    /// <exception cref="InputException">The run is too long for the room that there is.</exception>
    /// <exception cref="IOException">The disk is so full that even a minute would not fit.</exception>
    public static void Require(string folder, SourceLayout layout, double? seconds)
    {
        var neededBytes = NeededBytes(layout, seconds ?? OpenEndedRunSeconds);
        var freeBytes = FreeBytes(folder);
        if (freeBytes >= neededBytes)
            return;

        var neededGb = neededBytes / BytesPerGigabyte;
        var freeGb = freeBytes / BytesPerGigabyte;
        var cause = $"the run needs {neededGb:0.##} GB, and the disk has {freeGb:0.##} GB free";
        var isDiskFull = freeBytes < NeededBytes(layout, OpenEndedRunSeconds);
        if (isDiskFull)
            throw new IOException($"{folder}: {cause}");
        throw new InputException(folder, cause);
    }

    /// <summary>
    /// Returns how long a recording into a folder could go on and still leave room to end it. The folder need not
    /// exist yet. For a Windows network path the free space is unknown, and the result is infinite.
    /// </summary>
    public static double SecondsLeft(string folder, SourceLayout layout)
    {
        var usableBytes = Math.Max(0, FreeBytes(folder) - ReserveBytes(layout));
        return usableBytes / BytesPerSecond(layout);
    }

    private static double BytesPerSecond(SourceLayout layout) =>
        BytesPerSecond(layout.Channels.Count, layout.SampleRateHz);

    private static double NeededBytes(SourceLayout layout, double runSeconds) =>
        (SafetyFactor * runSeconds * BytesPerSecond(layout)) + ReserveBytes(layout);

    private static double ReserveBytes(SourceLayout layout) =>
        FixedReserveBytes + (ReserveSeconds * BytesPerSecond(layout));

    private static double FreeBytes(string folder)
    {
        var existingFolder = Path.GetFullPath(folder);
        while (!Directory.Exists(existingFolder) && Path.GetDirectoryName(existingFolder) is { } parent)
            existingFolder = parent;

        // Windows has no drive for a network path, and so cannot say how much room it has.
        var isNetworkPath = existingFolder.StartsWith(@"\\", StringComparison.Ordinal);
        if (isNetworkPath)
            return double.PositiveInfinity;
        return new DriveInfo(existingFolder).AvailableFreeSpace;
    }
}
