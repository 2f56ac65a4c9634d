using System.Numerics;
using System.Runtime.CompilerServices;

namespace Rig.Core.Generators;

/// <summary>
/// The Park–Miller generator with a Bays–Durham shuffle (<c>ran1</c>) and its polar Gaussian (<c>gasdev</c>),
/// draw for draw as published retina data sets use them.
/// </summary>
public sealed class Ran1
{
    private const long Modulus = int.MaxValue;
    private readonly int[] table = new int[32];
    private long state;
    private int last;
    private double? spare;

    public Ran1(long seed) => Restart(seed);

    /// <summary>Starts again. The sign of the seed is ignored; 0 counts as −1.</summary>
    public void Restart(long seed)
    {
        state = Math.Max(1, Math.Abs(seed % Modulus));
        for (var i = table.Length + 7; i >= 0; i--)
        {
            var value = Step();
            if (i < table.Length)
                table[i] = value;
        }
        last = table[0];
        spare = null;
    }

    /// <summary>The next draw as an integer below 2³¹ − 1.</summary>
    public int NextInteger()
    {
        var draws = new Draws(this);
        (last, state) = (draws.Next(), draws.State);
        return last;
    }

    public double Uniform() => ToUniform(NextInteger());

    public double Gaussian()
    {
        if (spare is { } saved)
        {
            spare = null;
            return saved;
        }
        while (true)
        {
            double a = (2 * Uniform()) - 1,
                b = (2 * Uniform()) - 1,
                r = (a * a) + (b * b);
            if (r is >= 1 or 0)
                continue;
            var scale = Math.Sqrt(-2 * Math.Log(r) / r);
            spare = a * scale;
            return b * scale;
        }
    }

    /// <summary>One draw each: −1 for a uniform below ½, else +1.</summary>
    public void FillSigns(Span<float> target)
    {
        var draws = new Draws(this);
        foreach (ref var sign in target)
            sign = (draws.Next() >> 30 << 1) - 1;
        (state, last) = (draws.State, draws.Last);
    }

    /// <summary>The values of <see cref="Gaussian"/>, with no unpredictable branch and with the logarithms vectorised.</summary>
    public void FillGaussians(Span<float> target)
    {
        const int batch = 256;
        if (spare is not null && !target.IsEmpty)
        {
            target[0] = (float)Gaussian();
            target = target[1..];
        }
        Span<double> a = stackalloc double[batch],
            b = stackalloc double[batch],
            scale = stackalloc double[batch];
        var draws = new Draws(this);
        while (target.Length >= 2)
        {
            var pairs = Math.Min(batch, target.Length / 2);
            for (var i = 0; i < pairs; )
            {
                double x = (2 * ToUniform(draws.Next())) - 1,
                    y = (2 * ToUniform(draws.Next())) - 1,
                    r = (x * x) + (y * y);
                (a[i], b[i], scale[i]) = (x, y, r);
                i += (r < 1 ? 1 : 0) & (r > 0 ? 1 : 0);
            }
            for (var i = 0; i < pairs; i += Vector<double>.Count)
            {
                var r = new Vector<double>(scale[i..]);
                Vector.SquareRoot(-2 * Vector.Log(r) / r).CopyTo(scale[i..]);
            }
            for (var i = 0; i < pairs; i++)
                (target[2 * i], target[(2 * i) + 1]) = ((float)(b[i] * scale[i]), (float)(a[i] * scale[i]));
            target = target[(2 * pairs)..];
        }
        (state, last) = (draws.State, draws.Last);
        if (!target.IsEmpty)
            target[0] = (float)Gaussian();
    }

    // Multiplying by the reciprocal, not dividing, matches the original to the last bit.
    private static double ToUniform(int draw) => double.MinNative(draw * (1.0 / Modulus), 1 - 1.2e-7);

    private static long Advance(long state)
    {
        var product = state * 16807;
        var folded = (product & Modulus) + (product >> 31);
        return folded >= Modulus ? folded - Modulus : folded;
    }

    private int Step() => (int)(state = Advance(state));

    /// <summary>The generator's state in registers, for long runs of draws.</summary>
    private struct Draws(Ran1 generator)
    {
        private readonly int[] table = generator.table;
        public long State = generator.state;
        public int Last = generator.last;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Next()
        {
            ref var slot = ref table[Last >> 26];
            Last = slot;
            slot = (int)(State = Advance(State));
            return Last;
        }
    }
}
