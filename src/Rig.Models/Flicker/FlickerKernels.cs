using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Rig.Models.Flicker;

/// <summary>The two loops in which a flicker fit spends its time, written with vector instructions.</summary>
/// <remarks>
/// An addition takes several cycles, and the next addition to the same sum must wait for it. Each loop therefore
/// keeps four independent sums going at once, and finishes what is left over with plain code.
/// </remarks>
internal static class FlickerKernels
{
    private const int SumsAtOnce = 4;

    /// <summary>Filters a signal: output[i] = Σ weights[lag] · input[start + i − lag].</summary>
    public static void Convolve(ReadOnlySpan<float> weights, ReadOnlySpan<float> input, int start, Span<float> output)
    {
        var lastLag = weights.Length - 1;
        var width = Vector<float>.Count;
        var window = input.Slice(start - lastLag, output.Length + lastLag);

        var i = 0;
        for (; i + (SumsAtOnce * width) <= output.Length; i += SumsAtOnce * width)
        {
            var sum0 = Vector<float>.Zero;
            var sum1 = Vector<float>.Zero;
            var sum2 = Vector<float>.Zero;
            var sum3 = Vector<float>.Zero;
            for (var lag = 0; lag <= lastLag; lag++)
            {
                var weight = new Vector<float>(weights[lag]);
                var first = i + lastLag - lag;
                sum0 = Vector.MultiplyAddEstimate(weight, Load(window, first), sum0);
                sum1 = Vector.MultiplyAddEstimate(weight, Load(window, first + width), sum1);
                sum2 = Vector.MultiplyAddEstimate(weight, Load(window, first + (2 * width)), sum2);
                sum3 = Vector.MultiplyAddEstimate(weight, Load(window, first + (3 * width)), sum3);
            }

            sum0.CopyTo(output[i..]);
            sum1.CopyTo(output[(i + width)..]);
            sum2.CopyTo(output[(i + (2 * width))..]);
            sum3.CopyTo(output[(i + (3 * width))..]);
        }

        for (; i < output.Length; i++)
        {
            output[i] = 0;
            for (var lag = 0; lag <= lastLag; lag++)
                output[i] += weights[lag] * window[i + lastLag - lag];
        }
    }

    /// <summary>
    /// Adds the dot products of one signal with evenly spaced slices of another:
    /// sums[k] += Σ values[i] · others[start + k · stride + i].
    /// </summary>
    public static void AddDotProducts(
        ReadOnlySpan<float> values,
        ReadOnlySpan<float> others,
        int start,
        int stride,
        Span<double> sums
    )
    {
        var length = values.Length;

        var k = 0;
        for (; k + SumsAtOnce <= sums.Length; k += SumsAtOnce)
        {
            var first = start + (k * stride);
            var slice0 = others.Slice(first, length);
            var slice1 = others.Slice(first + stride, length);
            var slice2 = others.Slice(first + (2 * stride), length);
            var slice3 = others.Slice(first + (3 * stride), length);

            var sum0 = Vector<float>.Zero;
            var sum1 = Vector<float>.Zero;
            var sum2 = Vector<float>.Zero;
            var sum3 = Vector<float>.Zero;
            var i = 0;
            for (; i + Vector<float>.Count <= length; i += Vector<float>.Count)
            {
                var value = Load(values, i);
                sum0 = Vector.MultiplyAddEstimate(value, Load(slice0, i), sum0);
                sum1 = Vector.MultiplyAddEstimate(value, Load(slice1, i), sum1);
                sum2 = Vector.MultiplyAddEstimate(value, Load(slice2, i), sum2);
                sum3 = Vector.MultiplyAddEstimate(value, Load(slice3, i), sum3);
            }

            var products = new Vector4(Vector.Sum(sum0), Vector.Sum(sum1), Vector.Sum(sum2), Vector.Sum(sum3));
            for (; i < length; i++)
                products += values[i] * new Vector4(slice0[i], slice1[i], slice2[i], slice3[i]);
            for (var j = 0; j < SumsAtOnce; j++)
                sums[k + j] += products[j];
        }

        for (; k < sums.Length; k++)
            sums[k] += TensorPrimitives.Dot(values, others.Slice(start + (k * stride), length));
    }

    /// <summary>Reads one vector with no bounds check. The callers' slices have checked the bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Load(ReadOnlySpan<float> values, int first) =>
        Vector.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)first);
}
