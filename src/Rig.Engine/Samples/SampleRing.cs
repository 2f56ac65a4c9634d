using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Experiments.Live;

/// <summary>
/// Carries samples from the acquisition thread to one reader. The writer never waits and never allocates.
/// </summary>
/// <remarks>
/// The samples lie in one circular buffer, with a row for each sample. A second ring says which sample indices those
/// rows have, so that a gap reaches the reader as a gap. Each thread changes only its own count of rows, so no lock is
/// needed.
/// </remarks>
internal sealed class SampleRing(int channels, int capacity) : IDisposable
{
    /// <summary>Enough for a full ring even if the source delivers only a few samples at a time.</summary>
    private const int MostBlocks = 1 << 16;

    // A block's buffer is pinned, and its pages have been touched.
    private readonly short[] samples = new SampleBlock(channels, capacity).Buffer;
    private readonly Ring<Stretch> stretches = new(MostBlocks);
    private readonly AutoResetEvent written = new(initialState: false);
    private Stretch unread;
    private long rowsWritten;
    private long rowsRead;

    /// <summary>How full it is, from 0 to 1.</summary>
    public double Fill => (double)(Volatile.Read(ref rowsWritten) - Volatile.Read(ref rowsRead)) / capacity;

    /// <summary>
    /// Returns false, and keeps nothing of the block, if there is no room. The reader then sees a gap.
    /// </summary>
    public bool TryWrite(SampleBlock block)
    {
        var rowsHeld = rowsWritten - Volatile.Read(ref rowsRead);
        if (rowsHeld + block.Count > capacity)
            return false;

        var start = (int)(rowsWritten % capacity) * channels;
        var beforeWrap = Math.Min(block.Samples.Length, samples.Length - start);
        block.Samples[..beforeWrap].CopyTo(samples.AsSpan(start));
        block.Samples[beforeWrap..].CopyTo(samples);

        var isListed = stretches.TryAdd(new Stretch(block.FirstSample, block.Count));
        if (!isListed)
            return false;
        Volatile.Write(ref rowsWritten, rowsWritten + block.Count);
        written.Set();
        return true;
    }

    /// <summary>
    /// Takes as many consecutive samples as are there and fit. Returns false if none came within the wait.
    /// </summary>
    public bool Read(SampleBlock block, TimeSpan wait)
    {
        if (unread.Count == 0 && stretches.Count == 0)
            written.WaitOne(wait);

        block.Count = 0;
        while (block.Count < block.Capacity)
        {
            if (unread.Count == 0 && !stretches.TryTake(out unread))
                break;
            if (block.Count == 0)
                block.FirstSample = unread.FirstSample;

            var isAfterGap = unread.FirstSample != block.EndSample;
            if (isAfterGap)
                break;
            CopyRowsTo(block);
        }
        return block.Count > 0;
    }

    /// <inheritdoc/>
    public void Dispose() => written.Dispose();

    /// <summary>Copies until the stretch ends, the block is full or the buffer wraps round.</summary>
    private void CopyRowsTo(SampleBlock block)
    {
        var row = (int)(rowsRead % capacity);
        var room = block.Capacity - block.Count;
        var count = Math.Min(Math.Min(unread.Count, room), capacity - row);
        samples.AsSpan(row * channels, count * channels).CopyTo(block.Buffer.AsSpan(block.Count * channels));

        block.Count += count;
        unread = new Stretch(unread.FirstSample + count, unread.Count - count);
        Volatile.Write(ref rowsRead, rowsRead + count);
    }

    /// <summary>Consecutive samples that lie in the buffer.</summary>
    private readonly record struct Stretch(long FirstSample, int Count);
}
