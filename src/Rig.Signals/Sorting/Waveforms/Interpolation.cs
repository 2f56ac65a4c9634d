using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Rig.Signals.Sorting;

/// <summary>Reads a waveform between its samples.</summary>
/// <remarks>
/// A spike falls anywhere between two samples, and a large one that is subtracted a tenth of a sample out of place
/// leaves as much as a small spike. So waveforms are shifted with a windowed sinc (Lanczos) of six taps.
/// </remarks>
internal static class Interpolation
{
    /// <summary>The samples that are mixed for one place.</summary>
    public const int Taps = 6;

    /// <summary>How many of those lie before the sample at or just before the place.</summary>
    public const int TapsBefore = 2;

    /// <summary>Places are rounded to this many steps to a sample.</summary>
    public const int Phases = 32;

    /// <summary>Rows are worked on in whole vectors of this many values.</summary>
    public const int Lanes = 8;

    private static readonly float[] WeightTable = MakeWeights();

    /// <summary>Splits a place into the sample at or before it, and the phase from there.</summary>
    public static (long Sample, int Phase) Split(double place)
    {
        var steps = (long)Math.Floor((place * Phases) + 0.5);
        return (steps >> int.Log2(Phases), (int)(steps & (Phases - 1)));
    }

    /// <summary>The weights of the samples around a place, from <see cref="TapsBefore"/> before its own.</summary>
    public static ReadOnlySpan<float> Weights(int phase) => WeightTable.AsSpan(phase * Taps, Taps);

    /// <summary>A length rounded up to whole vectors.</summary>
    public static int WholeVectors(int length) => (length + Lanes - 1) & -Lanes;

    /// <summary>Adds a multiple of a row, read at a phase after each of its samples, to another row.</summary>
    /// <param name="source">Starts <see cref="TapsBefore"/> early, and is five values longer than the target.</param>
    /// <param name="phase">How far after each sample to read.</param>
    /// <param name="scale">The multiple.</param>
    /// <param name="target">A whole number of vectors.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddShifted(ReadOnlySpan<float> source, int phase, float scale, Span<float> target)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(source.Length, target.Length + Taps - 1);
        var weights = Weights(phase);
        var weight0 = Vector256.Create(scale * weights[0]);
        var weight1 = Vector256.Create(scale * weights[1]);
        var weight2 = Vector256.Create(scale * weights[2]);
        var weight3 = Vector256.Create(scale * weights[3]);
        var weight4 = Vector256.Create(scale * weights[4]);
        var weight5 = Vector256.Create(scale * weights[5]);

        ref var from = ref MemoryMarshal.GetReference(source);
        ref var to = ref MemoryMarshal.GetReference(target);
        for (nuint i = 0; i + Lanes <= (nuint)target.Length; i += Lanes)
        {
            var sum = Vector256.LoadUnsafe(ref to, i);
            sum = Vector256.MultiplyAddEstimate(weight0, Vector256.LoadUnsafe(ref from, i), sum);
            sum = Vector256.MultiplyAddEstimate(weight1, Vector256.LoadUnsafe(ref from, i + 1), sum);
            sum = Vector256.MultiplyAddEstimate(weight2, Vector256.LoadUnsafe(ref from, i + 2), sum);
            sum = Vector256.MultiplyAddEstimate(weight3, Vector256.LoadUnsafe(ref from, i + 3), sum);
            sum = Vector256.MultiplyAddEstimate(weight4, Vector256.LoadUnsafe(ref from, i + 4), sum);
            sum = Vector256.MultiplyAddEstimate(weight5, Vector256.LoadUnsafe(ref from, i + 5), sum);
            sum.StoreUnsafe(ref to, i);
        }
    }

    /// <summary>
    /// Where the parabola through three consecutive values is lowest, counted from the middle one and kept within half
    /// a step of it. The result is 0 if the parabola has no minimum.
    /// </summary>
    public static double MinimumOffset(float before, float middle, float after)
    {
        var curvature = before - (2 * middle) + after;
        if (curvature > 0)
            return Math.Clamp(0.5 * (before - after) / curvature, min: -0.5, max: 0.5);
        return 0;
    }

    private static float[] MakeWeights()
    {
        static double Sinc(double x) => x == 0 ? 1 : double.SinPi(x) / (Math.PI * x);

        var table = new float[Phases * Taps];
        for (var phase = 0; phase < Phases; phase++)
        {
            var weights = new double[Taps];
            for (var tap = 0; tap < Taps; tap++)
            {
                var distance = tap - TapsBefore - ((double)phase / Phases);
                weights[tap] = Sinc(distance) * Sinc(distance / (Taps / 2.0));
            }

            var sum = weights.Sum();
            for (var tap = 0; tap < Taps; tap++)
                table[(phase * Taps) + tap] = (float)(weights[tap] / sum);
        }
        return table;
    }
}
