using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Rig.Models.Flicker;

/// <summary>The two loops in which a flicker fit spends its time. Each keeps four sums going, to hide the latency of an addition.</summary>
internal static class FlickerKernels
{
    /// <summary>output[i] = Σ weights[lag] · input[start + i − lag].</summary>
    public static void Convolve(ReadOnlySpan<float> weights, ReadOnlySpan<float> input, int start, Span<float> output)
    {
        var (last, width, i) = (weights.Length - 1, Vector<float>.Count, 0);
        var window = input.Slice(start - last, output.Length + last);
        for (; i + (4 * width) <= output.Length; i += 4 * width)
        {
            Vector<float> a = default,
                b = default,
                c = default,
                d = default;
            for (var lag = 0; lag <= last; lag++)
            {
                var (weight, at) = (new Vector<float>(weights[lag]), i + last - lag);
                a = Vector.MultiplyAddEstimate(weight, Load(window, at), a);
                b = Vector.MultiplyAddEstimate(weight, Load(window, at + width), b);
                c = Vector.MultiplyAddEstimate(weight, Load(window, at + (2 * width)), c);
                d = Vector.MultiplyAddEstimate(weight, Load(window, at + (3 * width)), d);
            }
            a.CopyTo(output[i..]);
            b.CopyTo(output[(i + width)..]);
            c.CopyTo(output[(i + (2 * width))..]);
            d.CopyTo(output[(i + (3 * width))..]);
        }
        for (; i < output.Length; i++)
        {
            output[i] = 0;
            for (var lag = 0; lag <= last; lag++)
                output[i] += weights[lag] * window[i + last - lag];
        }
    }

    /// <summary>sums[k] += Σ values[i] · others[start + k · step + i].</summary>
    public static void AddDots(
        ReadOnlySpan<float> values,
        ReadOnlySpan<float> others,
        int start,
        int step,
        Span<double> sums
    )
    {
        var (length, k) = (values.Length, 0);
        for (; k + 4 <= sums.Length; k += 4, start += 4 * step)
        {
            ReadOnlySpan<float> p = others.Slice(start, length),
                q = others.Slice(start + step, length);
            ReadOnlySpan<float> r = others.Slice(start + (2 * step), length),
                s = others.Slice(start + (3 * step), length);
            Vector<float> a = default,
                b = default,
                c = default,
                d = default;
            var i = 0;
            for (; i + Vector<float>.Count <= length; i += Vector<float>.Count)
            {
                var value = Load(values, i);
                a = Vector.MultiplyAddEstimate(value, Load(p, i), a);
                b = Vector.MultiplyAddEstimate(value, Load(q, i), b);
                c = Vector.MultiplyAddEstimate(value, Load(r, i), c);
                d = Vector.MultiplyAddEstimate(value, Load(s, i), d);
            }
            var four = new Vector4(Vector.Sum(a), Vector.Sum(b), Vector.Sum(c), Vector.Sum(d));
            for (; i < length; i++)
                four += values[i] * new Vector4(p[i], q[i], r[i], s[i]);
            for (var j = 0; j < 4; j++)
                sums[k + j] += four[j];
        }
        for (; k < sums.Length; k++, start += step)
            sums[k] += TensorPrimitives.Dot(values, others.Slice(start, length));
    }

    // The callers' slices have checked the bounds.
    private static Vector<float> Load(ReadOnlySpan<float> values, int at) =>
        Vector.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)at);
}
