using System.Diagnostics;

namespace Rig.Cli.Bench;

/// <summary>How fast a disk takes samples.</summary>
/// <remarks>
/// Random bytes, which no file system can compress, are written to a temporary file in batches. Each batch is forced
/// to the disk, as a recording's samples are, so that the speed is not that of the operating system's cache.
/// </remarks>
/// <param name="MegabytesPerS">The speed that was measured, in millions of bytes a second.</param>
/// <param name="NeededMegabytesPerS">The speed at which a recording would write, in the same units.</param>
internal sealed record DiskBench(double MegabytesPerS, double NeededMegabytesPerS)
{
    private const int ChunkBytes = 1 << 20;
    private const int FewestChunksPerBatch = 16;
    private const double BatchesPerRecordedSecond = 2;
    private const int MostBatches = 8;
    private const double TimeLimitSeconds = 3;
    private const double BytesPerMegabyte = 1e6;

    /// <summary>Takes the measurement, in a few seconds at most. It leaves no file behind.</summary>
    /// <param name="folder">An existing folder on the disk to be measured.</param>
    /// <param name="neededBytesPerS">How fast a recording would write, which sets the size of a batch.</param>
    public static DiskBench Run(string folder, double neededBytesPerS)
    {
        var chunk = new byte[ChunkBytes];
        Random.Shared.NextBytes(chunk);
        var neededBytesPerBatch = neededBytesPerS / BatchesPerRecordedSecond;
        var chunksPerBatch = (int)Math.Max(FewestChunksPerBatch, neededBytesPerBatch / ChunkBytes);

        var clock = Stopwatch.StartNew();
        using var file = CreateTemporaryFile(folder);
        for (var batch = 0; batch < MostBatches && clock.Elapsed.TotalSeconds < TimeLimitSeconds; batch++)
        {
            for (var i = 0; i < chunksPerBatch; i++)
                file.Write(chunk);
            file.Flush(flushToDisk: true);
        }

        var megabytesWritten = file.Length / BytesPerMegabyte;
        return new DiskBench(megabytesWritten / clock.Elapsed.TotalSeconds, neededBytesPerS / BytesPerMegabyte);
    }

    private static FileStream CreateTemporaryFile(string folder) =>
        new(
            Path.Combine(folder, $"rig-bench-{Guid.NewGuid():N}"),
            FileMode.CreateNew,
            FileAccess.Write,
            FileShare.None,
            bufferSize: 0,
            FileOptions.DeleteOnClose
        );
}
