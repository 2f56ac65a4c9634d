using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Rig.Core.Devices;

namespace Rig.Signals.Detection;

/// <summary>The few rows of a block that are being worked on, made ready for the <see cref="FilterBank"/>.</summary>
/// <remarks>
/// A row is one sample of every channel, and a chunk has few enough rows to stay in the processor's cache. It holds
/// the differences x[t] − x[t−2] of the raw samples x, which are the first stage of the <see cref="BandPass"/>, and
/// their mean over the channels, which is the common reference. Since that is a mean of differences, a channel makes
/// no step in it by joining or leaving. The sums are in integers, so no result depends on the width of the vectors.
/// </remarks>
internal sealed unsafe class SampleChunk
{
    /// <summary>The most rows in a chunk. With the two that the filter looks back on, they make 32.</summary>
    public const int MaxRows = 30;

    /// <summary>With fewer, a large spike's share of the mean would cross the threshold on other electrodes.</summary>
    private const int MinChannelsForReference = 32;

    /// <summary>A block usually comes from another core or from main memory, so it is fetched this far ahead.</summary>
    private const int PrefetchValues = 1024;

    /// <summary>A difference is between samples this many rows apart.</summary>
    private const int LagRows = 2;

    /// <summary>A power of two above <see cref="LagRows"/>, so that both rows of a difference can be copies.</summary>
    private const int CopiedRows = 4;

    // A bitwise AND with one of these keeps or clears a channel's value.
    private const short IncludedMask = -1;
    private const short ExcludedMask = 0;

    private readonly int channels;
    private readonly bool usesCommonReference;
    private readonly ushort saturationSteps;
    private readonly AlignedRows<short> differences;

    /// <summary>One row, with a mask for each channel. The padding is excluded.</summary>
    private readonly AlignedRows<short> channelMasks;

    /// <summary>Copies of rows that are too near the end of a block's buffer to be read in whole vectors.</summary>
    private readonly AlignedRows<short> paddedCopies;

    /// <summary>The two rows before the block: the even sample in row 0, and the odd sample in row 1.</summary>
    private readonly AlignedRows<short> previousRows;

    private int includedCount;

    /// <summary>Starts with every channel included in the reference.</summary>
    public SampleChunk(int channels, DetectorOptions options)
    {
        this.channels = channels;
        usesCommonReference = options.CommonReference;
        saturationSteps = (ushort)options.SaturationSteps;

        differences = new AlignedRows<short>(MaxRows, channels);
        channelMasks = new AlignedRows<short>(rows: 1, channels);
        paddedCopies = new AlignedRows<short>(CopiedRows, channels);
        previousRows = new AlignedRows<short>(LagRows, channels);

        channelMasks[0][..channels].Fill(IncludedMask);
        includedCount = channels;
    }

    /// <summary>The first row of differences, in converter steps. They are zero on excluded channels.</summary>
    public short* Differences => differences.Pointer(0);

    /// <summary>The number of values from one row of <see cref="Differences"/> to the next.</summary>
    public int Stride => differences.Stride;

    /// <summary>For each row, the mean difference of the included channels, or 0 if there is no reference.</summary>
    public float[] ReferenceSteps { get; } = new float[MaxRows];

    /// <summary>The weight of one channel in the reference, or 0 if there is no reference.</summary>
    public float ReferenceShare =>
        usesCommonReference && includedCount >= MinChannelsForReference ? 1f / includedCount : 0;

    /// <summary>Acts as if the block's first row had always been there, so that an offset makes no step.</summary>
    public void Restart(SampleBlock block)
    {
        var firstRow = block.Samples[..channels];
        firstRow.CopyTo(previousRows[0]);
        firstRow.CopyTo(previousRows[1]);
    }

    /// <summary>Keeps the end of a finished block, which the next block's first differences need.</summary>
    public void KeepLastRows(SampleBlock block)
    {
        for (var row = Math.Max(0, block.Count - LagRows); row < block.Count; row++)
        {
            var rawSteps = block.Samples.Slice(row * block.Channels, channels);
            rawSteps.CopyTo(previousRows[Parity(block.FirstSample + row)]);
        }
    }

    /// <summary>
    /// A row of a block, which is safe to read in whole vectors. Values past the last electrode mean nothing. Rows −2
    /// and −1 are the end of the block before.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public short* RawRow(SampleBlock block, int row)
    {
        if (row < 0)
            return previousRows.Pointer(Parity(block.FirstSample + row));

        // The row's length is rounded up to whole vectors. A pointer is safe because a block's buffer is pinned.
        var start = row * block.Channels;
        var paddedLength = (channels + Vector<short>.Count - 1) & -Vector<short>.Count;
        if (start + paddedLength <= block.Buffer.Length)
            return (short*)Unsafe.AsPointer(ref block.Buffer[start]);

        var copyRow = row & (CopiedRows - 1);
        block.Buffer.AsSpan(start, channels).CopyTo(paddedCopies[copyRow]);
        return paddedCopies.Pointer(copyRow);
    }

    /// <summary>Fills the chunk from a block, stopping before any row in which an included channel saturates.</summary>
    /// <returns>The number of rows taken, which may be 0.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Load(SampleBlock block, int firstRow, int rows)
    {
        var share = ReferenceShare;
        for (var row = 0; row < rows; row++)
        {
            var current = RawRow(block, firstRow + row);
            var earlier = RawRow(block, firstRow + row - LagRows);
            if (!TrySubtractRows(current, earlier, differences.Pointer(row), out var sumSteps))
                return row;

            ReferenceSteps[row] = sumSteps * share;
        }

        return rows;
    }

    /// <summary>Puts a channel into the reference and the check for saturation, or takes it out of both.</summary>
    public void SetIncluded(int channel, bool isIncluded)
    {
        ref var mask = ref channelMasks[0][channel];
        var wasIncluded = mask != ExcludedMask;
        if (isIncluded == wasIncluded)
            return;

        mask = isIncluded ? IncludedMask : ExcludedMask;
        includedCount += isIncluded ? 1 : -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Parity(long sample) => (int)(sample & 1);

    /// <summary>Adds 16-bit values in pairs, as 32-bit integers that a whole row's sum cannot overflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> AddPairs(Vector<short> values)
    {
        if (Avx2.IsSupported && Vector<short>.Count == Vector256<short>.Count)
            return Avx2.MultiplyAddAdjacent(values.AsVector256(), Vector256<short>.One).AsVector();

        Vector.Widen(values, out var lower, out var upper);
        return lower + upper;
    }

    /// <summary>Writes one row of differences, and sums it.</summary>
    /// <returns>False if an included channel is saturated in the current row.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TrySubtractRows(short* current, short* earlier, short* destination, out int sumSteps)
    {
        var masks = channelMasks.Pointer(0);
        var sums = Vector<int>.Zero;
        var largestMagnitudes = Vector<ushort>.Zero;
        nint endChannel = channels;
        for (nint channel = 0; channel < endChannel; channel += Vector<short>.Count)
        {
            var mask = Vector.Load(masks + channel);
            var steps = Vector.Load(current + channel);
            var difference = Vector.SubtractSaturate(steps, Vector.Load(earlier + channel)) & mask;
            difference.Store(destination + channel);
            if (Sse.IsSupported)
                Sse.Prefetch0(current + channel + PrefetchValues);
            sums += AddPairs(difference);

            // Magnitudes are read as unsigned, since that of −32,768 does not fit in a short.
            var magnitudes = Vector.AsVectorUInt16(Vector.Abs(steps) & mask);
            largestMagnitudes = Vector.Max(largestMagnitudes, magnitudes);
        }

        sumSteps = Vector.Sum(sums);
        return Vector.LessThanAll(largestMagnitudes, new Vector<ushort>(saturationSteps));
    }
}
