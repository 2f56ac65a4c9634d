using Rig.Acquisition.Files;
using Rig.Core.Devices;

namespace Rig.Cli.Commands;

/// <summary>Reads a file of samples while the caller works on those already read.</summary>
/// <remarks>
/// Two blocks take turns. While the caller has one, a thread of the pool fills the other. That read is always waited
/// for, even if the caller stops early or fails, so the file can be closed as soon as the caller's loop has ended.
/// </remarks>
internal static class ReadAhead
{
    // Large enough to hide the hand-over between threads, and small enough to stay in the processor's cache.
    private const int ValuesPerBlock = 1 << 19;

    /// <summary>
    /// Starts the source, and gives its blocks until it ends or is cancelled. Each is valid until the next is taken.
    /// </summary>
    public static IEnumerable<SampleBlock> Blocks(FileSource source, CancellationToken cancel)
    {
        var channels = source.Layout.Channels.Count;
        var current = new SampleBlock(channels, capacity: ValuesPerBlock / channels);
        var next = new SampleBlock(channels, current.Capacity);

        source.Start();
        var hasBlock = source.Read(current);
        while (hasBlock && !cancel.IsCancellationRequested)
        {
            var reading = StartReading(source, next);
            try
            {
                yield return current;
            }
            finally
            {
                hasBlock = reading.GetAwaiter().GetResult();
            }
            (current, next) = (next, current);
        }
    }

    private static Task<bool> StartReading(FileSource source, SampleBlock block) => Task.Run(() => source.Read(block));
}
