using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Rig.Signals.Sorting;

/// <summary>Rescales a channel's features so that its noise has an SD of 1 in every direction.</summary>
/// <remarks>
/// Noise is alike on neighbouring samples and on neighbouring electrodes, most of all where it is made of faint cells.
/// After whitening, the distance between two waveforms says how surely they can be told apart.
/// </remarks>
/// <param name="slots">The number of electrodes in the channel's waveforms.</param>
internal sealed class Whitener(int slots)
{
    /// <summary>About how many lines of the cache one takes.</summary>
    public const int CacheLines = 11;

    private const int SlotsAtOnce = 4;

    /// <summary>Room for the weights of every slot on all those up to the end of its group of four.</summary>
    private const int MostWeights = SlotsAtOnce * (4 + 8 + 12 + SnippetLayout.MaxSlots);

    private readonly float[] noiseUv = new float[slots];
    private Vector256<float>[] inTime = [];
    private Weights weights;

    /// <summary>The SD of each slot's filtered voltage; 0 for an electrode that is not in use.</summary>
    public ReadOnlySpan<float> NoiseUv => noiseUv;

    /// <summary>Takes the noise as it is now.</summary>
    /// <param name="columnsInTime">The columns of the matrix that whitens one electrode's features.</param>
    /// <param name="inSpace">The lower triangle of the matrix that then whitens across the slots.</param>
    /// <param name="slotNoiseUv">The SD of each slot's filtered voltage.</param>
    public void Set(Vector256<float>[] columnsInTime, ReadOnlySpan<float> inSpace, ReadOnlySpan<float> slotNoiseUv)
    {
        inTime = columnsInTime;
        slotNoiseUv.CopyTo(noiseUv);

        // The weights lie in the order in which they are used, with zeros above the diagonal.
        var index = 0;
        for (var first = 0; first < slots; first += SlotsAtOnce)
        {
            for (var column = 0; column < Math.Min(slots, first + SlotsAtOnce); column++)
            {
                for (var row = first; row < first + SlotsAtOnce; row++)
                {
                    weights[index] = row < slots && column <= row ? inSpace[Triangles.Size(row) + column] : 0;
                    index++;
                }
            }
        }
    }

    /// <summary>Whitens features in µV. The result may overwrite them.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Apply(ReadOnlySpan<float> features, Span<float> whitened)
    {
        var bySlot = stackalloc Vector256<float>[SnippetLayout.MaxSlots];
        for (var slot = 0; slot < slots; slot++)
            bySlot[slot] = WaveformBasis.Transform(inTime, features[(slot * WaveformBasis.Features)..]);

        // Four slots are worked out together, so that each sum need not wait for its last term.
        var results = MemoryMarshal.Cast<float, Vector256<float>>(whitened)[..slots];
        ref var weight = ref weights[0];
        for (var first = 0; first < slots; first += SlotsAtOnce)
        {
            var sum0 = Vector256<float>.Zero;
            var sum1 = Vector256<float>.Zero;
            var sum2 = Vector256<float>.Zero;
            var sum3 = Vector256<float>.Zero;
            var end = Math.Min(slots, first + SlotsAtOnce);
            for (var other = 0; other < end; other++)
            {
                var values = bySlot[other];
                sum0 = Vector256.MultiplyAddEstimate(values, Vector256.Create(weight), sum0);
                sum1 = Vector256.MultiplyAddEstimate(values, Vector256.Create(Unsafe.Add(ref weight, 1)), sum1);
                sum2 = Vector256.MultiplyAddEstimate(values, Vector256.Create(Unsafe.Add(ref weight, 2)), sum2);
                sum3 = Vector256.MultiplyAddEstimate(values, Vector256.Create(Unsafe.Add(ref weight, 3)), sum3);
                weight = ref Unsafe.Add(ref weight, SlotsAtOnce);
            }

            results[first] = sum0;
            if (first + 1 < slots)
                results[first + 1] = sum1;
            if (first + 2 < slots)
                results[first + 2] = sum2;
            if (first + 3 < slots)
                results[first + 3] = sum3;
        }
    }

    /// <summary>The weights, kept in the whitener itself so that reaching them follows no reference.</summary>
    [InlineArray(MostWeights)]
    private struct Weights
    {
        private float first;
    }
}
