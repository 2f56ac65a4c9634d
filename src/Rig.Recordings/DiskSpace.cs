using Rig.Core.Devices;

namespace Rig.Recordings;

public static class DiskSpace
{
    // Kept back for what is still in the buffers when a run is stopped, and for its report.
    private const double ReserveBytes = 50e6;
    private const double ReserveSeconds = 5;

    /// <summary>Two bytes a channel, and each sample's number and time.</summary>
    public static double BytesPerSecond(int channels, double sampleRateHz) => ((2.0 * channels) + 16) * sampleRateHz;

    /// <summary>Refuses a run that the disk cannot hold with a tenth to spare.</summary>
    /// <param name="seconds">Null if its length depends on the cell; there must then be room for a minute.</param>
    public static void Require(string folder, SourceLayout layout, double? seconds)
    {
        var neededBytes = (1.1 * (seconds ?? 60) * BytesPerSecond(layout)) + Reserve(layout);
        if (FreeBytes(folder) is var freeBytes && freeBytes < neededBytes)
            throw new Core.InputException(
                folder,
                $"the run needs {neededBytes / 1e9:0.##} GB, and the disk has {freeBytes / 1e9:0.##} GB free"
            );
    }

    /// <summary>How long a recording into this folder, which need not exist yet, could go on.</summary>
    public static double SecondsLeft(string folder, SourceLayout layout) =>
        Math.Max(0, FreeBytes(folder) - Reserve(layout)) / BytesPerSecond(layout);

    private static double BytesPerSecond(SourceLayout layout) =>
        BytesPerSecond(layout.Channels.Count, layout.SampleRateHz);

    private static double Reserve(SourceLayout layout) => ReserveBytes + (ReserveSeconds * BytesPerSecond(layout));

    private static double FreeBytes(string folder)
    {
        var existing = Path.GetFullPath(folder);
        while (!Directory.Exists(existing) && Path.GetDirectoryName(existing) is { } parent)
            existing = parent;
        // Windows has no drive for a network path, and so no answer.
        return existing.StartsWith(@"\\", StringComparison.Ordinal)
            ? double.PositiveInfinity
            : new DriveInfo(existing).AvailableFreeSpace;
    }
}
