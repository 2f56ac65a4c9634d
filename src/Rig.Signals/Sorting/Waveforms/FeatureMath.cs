using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Rig.Signals.Sorting;

/// <summary>Sums over the features of spikes, whose number is always a whole number of vectors.</summary>
/// <remarks>
/// There are at most 104 of them, for which a general library takes longer to choose its method than to do the sum.
/// </remarks>
internal static class FeatureMath
{
    /// <summary>The most features that a spike can have.</summary>
    public const int MaxCount = SnippetLayout.MaxSlots * WaveformBasis.Features;

    private const int HalfBits = 16;

    /// <summary>The sum of the products of two spikes' features.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Dot(ReadOnlySpan<float> first, ReadOnlySpan<float> second)
    {
        ref var one = ref MemoryMarshal.GetReference(first);
        ref var other = ref MemoryMarshal.GetReference(second[..first.Length]);
        var sum = Vector256<float>.Zero;
        for (nuint i = 0; i + WaveformBasis.Features <= (nuint)first.Length; i += WaveformBasis.Features)
        {
            var values = Vector256.LoadUnsafe(ref one, i);
            sum = Vector256.MultiplyAddEstimate(values, Vector256.LoadUnsafe(ref other, i), sum);
        }
        return Sum(sum);
    }

    /// <summary>The sum of a vector's values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Sum(Vector256<float> values) => Vector128.Sum(values.GetLower() + values.GetUpper());

    /// <summary>The sum of the squares of some features.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Energy(ReadOnlySpan<float> features) => Dot(features, features);

    /// <summary>Adds a multiple of some features to others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(ReadOnlySpan<float> added, float scale, Span<float> target)
    {
        ref var from = ref MemoryMarshal.GetReference(added);
        ref var to = ref MemoryMarshal.GetReference(target[..added.Length]);
        var scales = Vector256.Create(scale);
        for (nuint i = 0; i + WaveformBasis.Features <= (nuint)added.Length; i += WaveformBasis.Features)
        {
            var values = Vector256.LoadUnsafe(ref from, i);
            Vector256.MultiplyAddEstimate(values, scales, Vector256.LoadUnsafe(ref to, i)).StoreUnsafe(ref to, i);
        }
    }

    /// <summary>Multiplies some features by a number.</summary>
    public static void Scale(Span<float> features, float scale)
    {
        foreach (ref var values in MemoryMarshal.Cast<float, Vector256<float>>(features))
            values *= scale;
    }

    /// <summary>Rounds each feature to its upper 16 bits. That is within 0.4% of it, at any size.</summary>
    public static void Round(Span<float> features)
    {
        foreach (ref var values in MemoryMarshal.Cast<float, Vector256<float>>(features))
            values = (UpperBits(values) << HalfBits).AsSingle();
    }

    /// <summary>Keeps only what <see cref="Round"/> would leave of each feature.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Pack(ReadOnlySpan<float> features, Span<ushort> packed)
    {
        for (var start = 0; start < features.Length; start += WaveformBasis.Features)
        {
            var bits = UpperBits(Vector256.Create(features[start..]));
            Vector128.Narrow(bits.GetLower(), bits.GetUpper()).CopyTo(packed[start..]);
        }
    }

    /// <summary>Undoes <see cref="Pack"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Unpack(ReadOnlySpan<ushort> packed, Span<float> features)
    {
        for (var start = 0; start < packed.Length; start += WaveformBasis.Features)
        {
            var (lower, upper) = Vector128.Widen(Vector128.Create(packed[start..]));
            (Vector256.Create(lower, upper) << HalfBits).AsSingle().CopyTo(features[start..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> UpperBits(Vector256<float> values) =>
        (values.AsUInt32() + Vector256.Create(1u << (HalfBits - 1))) >>> HalfBits;
}
