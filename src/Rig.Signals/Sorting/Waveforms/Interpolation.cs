using System.Runtime.CompilerServices;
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

    /// <summary>Reads eight places of a row at once, each at the same phase after a sample, and scales them.</summary>
    public readonly struct Shifter
    {
        private readonly Vector256<float> weight0;
        private readonly Vector256<float> weight1;
        private readonly Vector256<float> weight2;
        private readonly Vector256<float> weight3;
        private readonly Vector256<float> weight4;
        private readonly Vector256<float> weight5;

        /// <summary>Gets ready for one phase and one multiple.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Shifter(int phase, float scale)
        {
            var weights = Weights(phase);
            weight0 = Vector256.Create(scale * weights[0]);
            weight1 = Vector256.Create(scale * weights[1]);
            weight2 = Vector256.Create(scale * weights[2]);
            weight3 = Vector256.Create(scale * weights[3]);
            weight4 = Vector256.Create(scale * weights[4]);
            weight5 = Vector256.Create(scale * weights[5]);
        }

        /// <summary>
        /// Adds the places from one sample on. The row must go on for two samples before, and ten after.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<float> AddTo(Vector256<float> sum, ref float sample)
        {
            ref var first = ref Unsafe.Subtract(ref sample, TapsBefore);
            sum = Vector256.MultiplyAddEstimate(weight0, Vector256.LoadUnsafe(ref first), sum);
            sum = Vector256.MultiplyAddEstimate(weight1, Vector256.LoadUnsafe(ref first, 1), sum);
            sum = Vector256.MultiplyAddEstimate(weight2, Vector256.LoadUnsafe(ref first, 2), sum);
            sum = Vector256.MultiplyAddEstimate(weight3, Vector256.LoadUnsafe(ref first, 3), sum);
            sum = Vector256.MultiplyAddEstimate(weight4, Vector256.LoadUnsafe(ref first, 4), sum);
            return Vector256.MultiplyAddEstimate(weight5, Vector256.LoadUnsafe(ref first, 5), sum);
        }
    }
}
