using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Rig.Signals.Detection;

/// <summary>
/// The hot loop: references and filters a tile with one channel in each vector lane, and lists the troughs that are
/// beyond threshold.
/// </summary>
internal sealed unsafe class FilterBank
{
    // Rows of the state table.
    private const int V1 = 0,
        V2 = 1,
        GainRow = 2,
        LevelRow = 3,
        StateRows = 4;

    private readonly int channels,
        vectorBits;
    private readonly BandPass filter;
    private readonly float gain;
    private readonly AlignedRows<float> state,
        output;
    private readonly AlignedRows<short> troughs;
    private readonly int[] troughCounts = new int[RawTile.MaxRows];

    public FilterBank(int channels, BandPass filter, double uvPerStep, int historySamples, int vectorBits)
    {
        (this.channels, this.filter, this.vectorBits) = (channels, filter, vectorBits);
        gain = (float)(filter.Gain * uvPerStep);
        RingRows = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(historySamples, RawTile.MaxRows + 2));
        (state, output, troughs) = (new(StateRows, channels), new(RingRows, channels), new(RawTile.MaxRows, channels));
        state[GainRow][..channels].Fill(gain);
        LevelUv.Fill(float.NegativeInfinity);
    }

    public static int WidestVectorBits =>
        Vector512.IsHardwareAccelerated ? 512
        : Vector256.IsHardwareAccelerated ? 256
        : 128;

    /// <summary>How many of the latest filtered samples are kept.</summary>
    public int RingRows { get; }

    /// <summary>The (negative) voltage below which a trough is listed.</summary>
    public Span<float> LevelUv => state[LevelRow];

    /// <summary>One of the latest filtered rows, padded to whole vectors.</summary>
    public float* FilteredUv(long sample) => output.Pointer(Slot(sample));

    /// <summary>The channels, in order, on which this row of the tile shows that the sample before it was a trough.</summary>
    public ReadOnlySpan<short> Troughs(int row) => troughs[row][..troughCounts[row]];

    public int TroughCount(int row) => troughCounts[row];

    /// <summary>Brings every filter to rest, with silence before it.</summary>
    public void Restart()
    {
        state[V1].Clear();
        state[V2].Clear();
        for (var row = 0; row < RingRows; row++)
            output[row].Clear();
    }

    /// <summary>A channel that is off gives exact zeros from now on; left to decay it would reach slow denormals.</summary>
    public void Switch(int channel, bool on, long nextSample)
    {
        state[GainRow][channel] = on ? gain : 0;
        state[V1][channel] = state[V2][channel] = 0;
        output[Slot(nextSample - 1)][channel] = output[Slot(nextSample - 2)][channel] = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(RawTile tile, long firstSample, int rows)
    {
        troughCounts.AsSpan().Clear();
        if (vectorBits == 512)
            Run<Lanes512, Vector512<float>>(tile, firstSample, rows);
        else if (vectorBits == 256)
            Run<Lanes256, Vector256<float>>(tile, firstSample, rows);
        else
            Run<Lanes128, Vector128<float>>(tile, firstSample, rows);
    }

    private int Slot(long sample) => (int)(sample & (RingRows - 1));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run<TL, T>(RawTile tile, long firstSample, int rows)
        where TL : ILanes<T>
        where T : struct
    {
        // The ring's rows from two before the tile, so that the loops below need not mind where it wraps.
        var ring = stackalloc float*[RawTile.MaxRows + 2];
        for (var row = 0; row < rows + 2; row++)
            ring[row] = FilteredUv(firstSample + row - 2);
        fixed (float* reference = tile.Reference)
        {
            for (
                nint c = 0;
                (c = FilterUntilCrossing<TL, T>(tile, reference, ring + 2, rows, c)) < channels;
                c += TL.Count
            )
                ListTroughs<TL, T>(ring + 2, rows, c);
        }
    }

    /// <summary>
    /// Filters from channel <paramref name="c"/> on, and returns at the first vector that crosses its level. With no call
    /// in the loop, the coefficients and the state stay in registers.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private nint FilterUntilCrossing<TL, T>(RawTile tile, float* reference, float** to, nint rows, nint c)
        where TL : ILanes<T>
        where T : struct
    {
        nint stride = state.Stride,
            rawStride = tile.Stride;
        var states = state.Pointer(0);
        var differences = tile.Differences;
        T low1 = TL.Create(filter.Low1),
            low2 = TL.Create(filter.Low2);
        T high1 = TL.Create(filter.High1),
            high2 = TL.Create(filter.High2);
        for (; c < channels; c += TL.Count)
        {
            var own = states + c;
            T v1 = TL.Load(own + (V1 * stride)),
                v2 = TL.Load(own + (V2 * stride)),
                gains = TL.Load(own + (GainRow * stride));
            T y1 = TL.Load(to[-1] + c),
                y2 = TL.Load(to[-2] + c),
                least = y1;
            var x = differences + c;
            // Two rows a turn: the newer and the older state swap roles, and need not be copied.
            nint row = 0;
            for (; row < rows - 1; row += 2, x += 2 * rawStride)
            {
                var v = Recur<TL, T>(Input<TL, T>(x, reference[row], gains), low1, v1, low2, v2);
                y2 = Recur<TL, T>(TL.Subtract(v, v2), high1, y1, high2, y2);
                v2 = v;
                v = Recur<TL, T>(Input<TL, T>(x + rawStride, reference[row + 1], gains), low1, v2, low2, v1);
                y1 = Recur<TL, T>(TL.Subtract(v, v1), high1, y2, high2, y1);
                v1 = v;
                TL.Store(y2, to[row] + c);
                TL.Store(y1, to[row + 1] + c);
                least = TL.Min(least, TL.Min(y1, y2));
            }
            if (row < rows)
            {
                var v = Recur<TL, T>(Input<TL, T>(x, reference[row], gains), low1, v1, low2, v2);
                TL.Store(Recur<TL, T>(TL.Subtract(v, v2), high1, y1, high2, y2), to[row] + c);
                v2 = v1;
                v1 = v;
            }
            TL.Store(v1, own + (V1 * stride));
            TL.Store(v2, own + (V2 * stride));
            if (TL.Less(least, TL.Load(own + (LevelRow * stride))) != 0)
                break;
        }
        return c;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Input<TL, T>(short* differences, float reference, T gains)
        where TL : ILanes<T>
        where T : struct => TL.Multiply(TL.Subtract(TL.Load(differences), TL.Create(reference)), gains);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Recur<TL, T>(T input, T weight1, T back1, T weight2, T back2)
        where TL : ILanes<T>
        where T : struct => TL.MultiplyAdd(weight1, back1, TL.MultiplyAdd(weight2, back2, input));

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ListTroughs<TL, T>(float** filtered, int rows, nint c)
        where TL : ILanes<T>
        where T : struct
    {
        var level = TL.Load(state.Pointer(LevelRow) + c);
        var before = TL.Load(filtered[-1] + c);
        var fell = TL.Less(before, TL.Load(filtered[-2] + c));
        for (var row = 0; row < rows; row++)
        {
            var now = TL.Load(filtered[row] + c);
            var falls = TL.Less(now, before);
            for (var lanes = fell & ~falls & TL.Less(before, level); lanes != 0; lanes &= lanes - 1)
                troughs.Pointer(row)[troughCounts[row]++] = (short)(c + BitOperations.TrailingZeroCount(lanes));
            before = now;
            fell = falls;
        }
    }
}
