namespace Rig.Acquisition.Files;

/// <summary>The reader of a format that is costly to read in small pieces, such as HDF5.</summary>
/// <remarks>
/// The derived class decodes many rows at once into a buffer, from which <see cref="Read"/> copies until it is used up.
/// If the file is stored in chunks, the buffer holds a whole number of them, so that none is decompressed twice.
/// </remarks>
internal abstract class BufferedSampleFile(string filePath, string format) : SampleFile(filePath, format)
{
    /// <summary>The buffer's usual size, counting every channel: 2 MiB of int16.</summary>
    private const int PreferredBufferValues = 1 << 20;

    /// <summary>The buffer grows up to this size to hold one chunk. A larger chunk is decoded in parts.</summary>
    private const int MaxBufferValues = 16 * PreferredBufferValues;

    private short[] buffer = [];
    private long firstBufferedRow;
    private int bufferedValues;
    private int segmentIndex;

    /// <summary>The parts of the file between pauses, in order. By default the whole file is one part.</summary>
    protected FileSegment[] Segments { get; init; } = [new(EndRow: long.MaxValue, SampleOffset: 0)];

    /// <summary>How many rows are stored together, and so are best read together.</summary>
    protected long RowsPerChunk { get; init; } = 1;

    /// <inheritdoc/>
    public override ContiguousRows Locate(long firstRow, int maxRows)
    {
        while (firstRow >= Segments[segmentIndex].EndRow)
            segmentIndex++;

        var segment = Segments[segmentIndex];
        var count = (int)Math.Min(maxRows, segment.EndRow - firstRow);
        return new ContiguousRows(firstRow + segment.SampleOffset, count);
    }

    /// <inheritdoc/>
    public sealed override void Read(long firstRow, Span<short> samples)
    {
        var channelCount = Channels.Count;
        var row = firstRow;
        var unfilled = samples;
        while (!unfilled.IsEmpty)
        {
            var isBuffered = (row - firstBufferedRow) * channelCount < bufferedValues;
            if (!isBuffered)
                FillBuffer(row);

            var start = (int)(row - firstBufferedRow) * channelCount;
            var valueCount = Math.Min(unfilled.Length, bufferedValues - start);
            buffer.AsSpan(start, valueCount).CopyTo(unfilled);

            unfilled = unfilled[valueCount..];
            row += valueCount / channelCount;
        }
    }

    /// <summary>How many rows to decode at once, unless the file ends sooner.</summary>
    protected int RowsPerBuffer(int channelCount)
    {
        var maxRows = MaxBufferValues / channelCount;
        if (RowsPerChunk > maxRows)
            return maxRows;

        var preferredRows = PreferredBufferValues / channelCount;
        var chunks = Math.Max(1, preferredRows / RowsPerChunk);
        return (int)(chunks * RowsPerChunk);
    }

    /// <summary>Fills <paramref name="samples"/> with whole rows from the file, channels interleaved.</summary>
    protected abstract void Decode(long firstRow, Span<short> samples);

    private void FillBuffer(long firstRow)
    {
        var rowCount = (int)Math.Min(RowsPerBuffer(Channels.Count), Rows - firstRow);
        firstBufferedRow = firstRow;
        bufferedValues = Channels.Count * rowCount;
        if (buffer.Length < bufferedValues)
            buffer = new short[bufferedValues];

        Decode(firstRow, buffer.AsSpan(0, bufferedValues));
    }
}
