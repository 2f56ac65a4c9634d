using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Experiments.Live;

/// <summary>Carries samples from the acquisition thread to one reader. The writer never waits and never allocates.</summary>
internal sealed class SampleRing : IDisposable
{
    private readonly short[] samples;
    private readonly int channels;
    private readonly int capacity;
    private readonly Ring<(long First, int Count)> runs = new(1 << 16);
    private readonly AutoResetEvent written = new(false);
    private (long First, int Count) unread;
    private long writeRow;
    private long readRow;

    public SampleRing(int channels, int capacity)
    {
        (this.channels, this.capacity) = (channels, capacity);
        samples = new SampleBlock(channels, capacity).Buffer;
    }

    /// <summary>From 0 (empty) to 1 (full).</summary>
    public double Fill => (double)(Volatile.Read(ref writeRow) - Volatile.Read(ref readRow)) / capacity;

    /// <summary>Returns false, and keeps nothing of the block, if there is no room. The reader then sees a gap.</summary>
    public bool TryWrite(SampleBlock block)
    {
        if (writeRow + block.Count - Volatile.Read(ref readRow) > capacity)
            return false;
        var start = (int)(writeRow % capacity) * channels;
        var straight = Math.Min(block.Samples.Length, samples.Length - start);
        block.Samples[..straight].CopyTo(samples.AsSpan(start));
        block.Samples[straight..].CopyTo(samples);
        if (!runs.TryAdd((block.FirstSample, block.Count)))
            return false;
        Volatile.Write(ref writeRow, writeRow + block.Count);
        written.Set();
        return true;
    }

    /// <summary>Takes as many consecutive samples as are there and fit. Returns false if none came within the wait.</summary>
    public bool Read(SampleBlock block, TimeSpan wait)
    {
        if (unread.Count == 0 && runs.Count == 0)
            written.WaitOne(wait);
        block.Count = 0;
        while (block.Count < block.Capacity && (unread.Count > 0 || runs.TryTake(out unread)))
        {
            if (block.Count == 0)
                block.FirstSample = unread.First;
            else if (unread.First != block.EndSample)
                break;
            var row = (int)(readRow % capacity);
            var count = Math.Min(Math.Min(unread.Count, block.Capacity - block.Count), capacity - row);
            samples.AsSpan(row * channels, count * channels).CopyTo(block.Buffer.AsSpan(block.Count * channels));
            block.Count += count;
            unread = (unread.First + count, unread.Count - count);
            Volatile.Write(ref readRow, readRow + count);
        }
        return block.Count > 0;
    }

    public void Dispose() => written.Dispose();
}
