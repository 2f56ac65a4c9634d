using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Rig.Signals.Sorting;

/// <summary>
/// Rescales a channel's features so that its noise has an SD of 1 in every direction. It never changes.
/// </summary>
/// <remarks>
/// Noise is alike on neighbouring samples and on neighbouring electrodes, most of all where it is made of faint cells.
/// After whitening, the distance between two waveforms says how surely they can be told apart.
/// </remarks>
/// <param name="inTime">The columns of the matrix that whitens one electrode's features.</param>
/// <param name="inSpace">The lower triangle of the matrix that then whitens across the slots, row after row.</param>
/// <param name="noiseUv">The SD of each slot's filtered voltage; 0 for an electrode that is not in use.</param>
internal sealed class Whitener(Vector256<float>[] inTime, float[] inSpace, float[] noiseUv)
{
    /// <summary>The SD of each slot's filtered voltage; 0 for an electrode that is not in use.</summary>
    public ReadOnlySpan<float> NoiseUv => noiseUv;

    /// <summary>Whitens features in µV. The result may overwrite them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<float> features, Span<float> whitened)
    {
        Span<Vector256<float>> bySlot = stackalloc Vector256<float>[SnippetLayout.MaxSlots];
        var index = 0;
        for (var slot = 0; slot < noiseUv.Length; slot++)
        {
            var start = slot * WaveformBasis.Features;
            bySlot[slot] = WaveformBasis.Transform(inTime, features.Slice(start, WaveformBasis.Features));

            var sum = Vector256<float>.Zero;
            for (var other = 0; other <= slot; other++)
            {
                sum = Vector256.MultiplyAddEstimate(bySlot[other], Vector256.Create(inSpace[index]), sum);
                index++;
            }
            sum.CopyTo(whitened[start..]);
        }
    }
}
