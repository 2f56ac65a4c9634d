using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Rig.Core.Devices;

namespace Rig.Signals.Detection;

/// <summary>
/// The few rows of a block being worked on, small enough to stay in cache, as the differences x[t] − x[t−2] and their
/// mean over channels. A channel that joins or leaves a mean of differences makes no step in it. The arithmetic is in
/// integers, so no result depends on the order of a sum.
/// </summary>
internal sealed unsafe class RawTile
{
    public const int MaxRows = 30;

    /// <summary>With fewer, a large spike's share of the mean would cross the threshold on other electrodes.</summary>
    private const int FewestForReference = 32;

    /// <summary>A block usually comes from another core or from main memory; this is how far ahead to ask for it.</summary>
    private const int PrefetchSamples = 1024;

    private readonly int channels;
    private readonly bool commonReference;
    private readonly ushort saturationSteps;
    private readonly AlignedRows<short> differences,
        included,
        copies;

    /// <summary>The two samples before the block, in the rows given by their parity.</summary>
    private readonly AlignedRows<short> past;

    private int includedCount;

    public RawTile(int channels, DetectorOptions options)
    {
        (this.channels, commonReference, saturationSteps) = (
            channels,
            options.CommonReference,
            (ushort)options.SaturationSteps
        );
        (differences, included, copies, past) = (
            new(MaxRows, channels),
            new(1, channels),
            new(4, channels),
            new(2, channels)
        );
        included[0][..channels].Fill(-1);
        includedCount = channels;
    }

    public int Stride => differences.Stride;

    public short* Differences => differences.Pointer(0);

    /// <summary>The weight of one channel in the reference; 0 if there is none.</summary>
    public float ReferenceShare => commonReference && includedCount >= FewestForReference ? 1f / includedCount : 0;

    /// <summary>For each row, the mean difference of the included channels.</summary>
    public float[] Reference { get; } = new float[MaxRows];

    /// <summary>Acts as if the block's first sample had always been there, so that an offset makes no step.</summary>
    public void Restart(SampleBlock block)
    {
        block.Samples[..channels].CopyTo(past[0]);
        block.Samples[..channels].CopyTo(past[1]);
    }

    /// <summary>Keeps the end of a finished block for the next one's differences.</summary>
    public void Keep(SampleBlock block)
    {
        for (var row = Math.Max(0, block.Count - 2); row < block.Count; row++)
            block.Samples.Slice(row * block.Channels, channels).CopyTo(past[(int)((block.FirstSample + row) & 1)]);
    }

    /// <summary>A row of the block, from −2 on, readable in whole vectors. Lanes past the electrodes mean nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public short* Row(SampleBlock block, int row)
    {
        if (row < 0)
            return past.Pointer((int)((block.FirstSample + row) & 1));
        var start = row * block.Channels;
        var wholeVectors = (channels + Vector<short>.Count - 1) & -Vector<short>.Count;
        // A block's buffer is pinned.
        if (start + wholeVectors <= block.Buffer.Length)
            return (short*)Unsafe.AsPointer(ref block.Buffer[start]);
        block.Buffer.AsSpan(start, channels).CopyTo(copies[row & 3]);
        return copies.Pointer(row & 3);
    }

    /// <summary>Takes rows of a block up to the first in which an included channel saturates, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Load(SampleBlock block, int firstRow, int rows)
    {
        var share = ReferenceShare;
        for (var row = 0; row < rows; row++)
        {
            if (
                !Subtract(
                    Row(block, firstRow + row),
                    Row(block, firstRow + row - 2),
                    differences.Pointer(row),
                    out var sum
                )
            )
                return row;
            Reference[row] = sum * share;
        }
        return rows;
    }

    public void Include(int channel, bool include)
    {
        ref var mask = ref included[0][channel];
        includedCount += (include ? 1 : 0) - (mask == 0 ? 0 : 1);
        mask = (short)(include ? -1 : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Subtract(short* now, short* before, short* to, out int sum)
    {
        var masks = included.Pointer(0);
        var sums = Vector<int>.Zero;
        var largest = Vector<ushort>.Zero;
        for (nint c = 0, end = channels; c < end; c += Vector<short>.Count)
        {
            Vector<short> mask = Vector.Load(masks + c),
                x = Vector.Load(now + c);
            var difference = Vector.SubtractSaturate(x, Vector.Load(before + c)) & mask;
            difference.Store(to + c);
            if (Sse.IsSupported)
                Sse.Prefetch0(now + c + PrefetchSamples);
            sums += AddPairs(difference);
            largest = Vector.Max(largest, Vector.AsVectorUInt16(Vector.Abs(x) & mask));
        }
        sum = Vector.Sum(sums);
        return Vector.LessThanAll(largest, new Vector<ushort>(saturationSteps));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> AddPairs(Vector<short> values)
    {
        if (Avx2.IsSupported && Vector<short>.Count == Vector256<short>.Count)
            return Avx2.MultiplyAddAdjacent(values.AsVector256(), Vector256<short>.One).AsVector();
        Vector.Widen(values, out var lower, out var upper);
        return lower + upper;
    }
}
