using System.Diagnostics;

namespace Rig.Cli.Bench;

/// <summary>How fast a folder's disk takes samples, forced to disk as a recording forces them.</summary>
internal sealed record DiskBench(double MegabytesPerS, double NeededMegabytesPerS)
{
    public static DiskBench Run(string folder, double neededBytesPerS)
    {
        var chunk = new byte[1 << 20];
        Random.Shared.NextBytes(chunk);
        var (clock, chunksPerFlush) = (Stopwatch.StartNew(), (int)Math.Max(16, neededBytesPerS / 2 / chunk.Length));
        using var file = new FileStream(
            Path.Combine(folder, $"rig-bench-{Guid.NewGuid():N}"),
            FileMode.CreateNew,
            FileAccess.Write,
            FileShare.None,
            0,
            FileOptions.DeleteOnClose
        );
        while (clock.Elapsed.TotalSeconds < 3 && file.Length < 8 * chunksPerFlush * (long)chunk.Length)
        {
            for (var i = 0; i < chunksPerFlush; i++)
                file.Write(chunk);
            file.Flush(flushToDisk: true);
        }
        return new DiskBench(file.Length / 1e6 / clock.Elapsed.TotalSeconds, neededBytesPerS / 1e6);
    }
}
