using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.OpenEphys;

/// <summary>Carries samples from one thread that adds them to one thread that takes them, without allocating.</summary>
/// <remarks>
/// A fixed set of small buffers goes round between two lock-free rings. The adding thread takes an empty buffer, fills
/// it and passes it on. The taking thread copies it out, perhaps over several calls, and passes it back. Each buffer
/// has the index of its first sample, so gaps are kept.
/// </remarks>
internal sealed class SampleQueue : IDisposable
{
    // When every buffer is full, the queue holds about a second at 30 kHz.
    private const int RowsPerBuffer = 128;
    private const int BufferCount = 256;

    private readonly Ring<SampleBlock> filledBuffers = new(BufferCount);
    private readonly Ring<SampleBlock> emptyBuffers = new(BufferCount);
    private readonly AutoResetEvent samplesAdded = new(initialState: false);

    /// <summary>The buffer that the taking thread is working through, if any.</summary>
    private SampleBlock? currentBuffer;

    private int rowsTakenFromCurrent;

    /// <summary>Allocates all the buffers, for rows of so many channels.</summary>
    public SampleQueue(int channelCount)
    {
        for (var i = 0; i < BufferCount; i++)
            emptyBuffers.TryAdd(new SampleBlock(channelCount, RowsPerBuffer));
    }

    /// <summary>For the taking thread: true if there is nothing to take.</summary>
    public bool IsEmpty => currentBuffer is null && filledBuffers.Count == 0;

    /// <summary>For the adding thread: adds as many rows as one buffer holds.</summary>
    /// <param name="samples">One or more whole rows, channels interleaved.</param>
    /// <param name="firstSample">The sample index of the first row.</param>
    /// <returns>How many rows were added, which is 0 if the queue is full.</returns>
    public int AddSome(ReadOnlySpan<short> samples, long firstSample)
    {
        if (!emptyBuffers.TryTake(out var buffer))
            return 0;

        var rowCount = Math.Min(RowsPerBuffer, samples.Length / buffer.Channels);
        buffer.FirstSample = firstSample;
        buffer.Count = rowCount;
        samples[..buffer.Samples.Length].CopyTo(buffer.Samples);

        filledBuffers.TryAdd(buffer);
        samplesAdded.Set();
        return rowCount;
    }

    /// <summary>For the taking thread: waits until samples are added, or the time is up. It may return early.</summary>
    public void WaitForSamples(int timeoutMs) => samplesAdded.WaitOne(timeoutMs);

    /// <summary>For the taking thread: fills an empty block, stopping early at a gap or at the queue's end.</summary>
    public void TakeInto(SampleBlock block)
    {
        while (block.Count < block.Capacity)
        {
            if (currentBuffer is null)
            {
                if (!filledBuffers.TryTake(out var nextBuffer))
                    return;
                currentBuffer = nextBuffer;
                rowsTakenFromCurrent = 0;
            }

            var nextSample = currentBuffer.FirstSample + rowsTakenFromCurrent;
            if (block.Count == 0)
                block.FirstSample = nextSample;

            var isAfterGap = nextSample != block.EndSample;
            if (isAfterGap)
                return;

            CopyRows(currentBuffer, block);
            if (rowsTakenFromCurrent == currentBuffer.Count)
            {
                emptyBuffers.TryAdd(currentBuffer);
                currentBuffer = null;
            }
        }
    }

    /// <inheritdoc/>
    public void Dispose() => samplesAdded.Dispose();

    /// <summary>Appends to a block as many of a buffer's remaining rows as fit.</summary>
    private void CopyRows(SampleBlock buffer, SampleBlock block)
    {
        var rowCount = Math.Min(buffer.Count - rowsTakenFromCurrent, block.Capacity - block.Count);
        var source = buffer.Samples.Slice(rowsTakenFromCurrent * block.Channels, rowCount * block.Channels);
        var destination = block.Buffer.AsSpan(block.Count * block.Channels);
        source.CopyTo(destination);

        block.Count += rowCount;
        rowsTakenFromCurrent += rowCount;
    }
}
