using System.Numerics;
using System.Runtime.CompilerServices;

namespace Rig.Core.Generators;

/// <summary>
/// The random generator <c>ran1</c> and its Gaussian <c>gasdev</c>, draw for draw as published retina data sets use
/// them. Use it to repeat such a stimulus from its seed, and <see cref="SeededRandom"/> for anything else.
/// </summary>
/// <remarks>
/// <para>
/// The Park–Miller recurrence multiplies its state by 16,807 modulo 2³¹ − 1. Its values pass through a Bays–Durham
/// shuffle: each draw is taken from a table of 32, at a slot chosen by the draw before, and the recurrence refills that
/// slot.
/// </para>
/// <para>
/// Gaussians come from the polar method. It draws points (x, y) in the square from −1 to 1 until one lies inside the
/// unit circle. With r² = x² + y², both x and y times √(−2 ln r² / r²) are then Gaussian. The value from y is used
/// first, and the one from x is kept for the next draw.
/// </para>
/// </remarks>
public sealed class Ran1
{
    private const int ModulusBits = 31;
    private const long Modulus = (1L << ModulusBits) - 1;
    private const long Multiplier = 16807;
    private const int TableBits = 5;
    private const int TableSize = 1 << TableBits;
    private const int WarmUpSteps = 8;

    // The original keeps its uniform draws below 1 by about the precision of a float.
    private const double MaxUniform = 1 - 1.2e-7;

    // It is a multiple of every vector width, and small enough for the stack.
    private const int PairsPerBatch = 256;

    private readonly int[] table = new int[TableSize];
    private long state;
    private int lastDraw;
    private double? spareGaussian;

    /// <summary>Creates a generator at the start of a seed's sequence.</summary>
    /// <param name="seed">The seed, which is negative by convention. Its sign is ignored, and 0 counts as −1.</param>
    public Ran1(long seed) => Restart(seed);

    /// <summary>Goes to the start of a seed's sequence, without allocating.</summary>
    /// <param name="seed">The seed, which is negative by convention. Its sign is ignored, and 0 counts as −1.</param>
    public void Restart(long seed)
    {
        state = Math.Max(1, Math.Abs(seed % Modulus));
        for (var i = 0; i < WarmUpSteps; i++)
            state = Advance(state);

        for (var i = table.Length - 1; i >= 0; i--)
        {
            state = Advance(state);
            table[i] = (int)state;
        }
        lastDraw = table[0];
        spareGaussian = null;
    }

    /// <summary>The next draw as an integer from 1 to 2³¹ − 2.</summary>
    public int NextInteger()
    {
        var cursor = new Cursor(this);
        var draw = cursor.Next();
        cursor.SaveTo(this);
        return draw;
    }

    /// <summary>The next draw as a number between 0 and 1, neither included. This is <c>ran1</c> itself.</summary>
    public double Uniform() => ToUniform(NextInteger());

    /// <summary>Draws from the normal distribution with mean 0 and SD 1. This is <c>gasdev</c>.</summary>
    public double Gaussian()
    {
        if (spareGaussian is { } spare)
        {
            spareGaussian = null;
            return spare;
        }

        while (true)
        {
            var x = ToCoordinate(NextInteger());
            var y = ToCoordinate(NextInteger());
            var radiusSquared = (x * x) + (y * y);
            if (radiusSquared >= 1 || radiusSquared == 0)
                continue;

            var scale = Math.Sqrt(-2 * Math.Log(radiusSquared) / radiusSquared);
            spareGaussian = x * scale;
            return y * scale;
        }
    }

    /// <summary>
    /// Fills a span with binary noise, one draw for each value: −1 where <see cref="Uniform"/> would be below ½, and
    /// otherwise +1.
    /// </summary>
    public void FillSigns(Span<float> target)
    {
        var cursor = new Cursor(this);
        foreach (ref var sign in target)
        {
            var topBit = cursor.Next() >> (ModulusBits - 1);
            sign = (2 * topBit) - 1;
        }
        cursor.SaveTo(this);
    }

    /// <summary>
    /// Fills a span with the values that calls of <see cref="Gaussian"/> would give, to the precision of a float. It is
    /// faster, since it works in batches whose logarithms are vectorised.
    /// </summary>
    public void FillGaussians(Span<float> target)
    {
        if (spareGaussian is not null && !target.IsEmpty)
        {
            target[0] = (float)Gaussian();
            target = target[1..];
        }

        Span<double> xs = stackalloc double[PairsPerBatch];
        Span<double> ys = stackalloc double[PairsPerBatch];
        Span<double> radiiSquared = stackalloc double[PairsPerBatch];
        while (target.Length >= 2)
        {
            var pairCount = Math.Min(PairsPerBatch, target.Length / 2);
            DrawPointsInCircle(xs, ys, radiiSquared, pairCount);
            var scales = ConvertToScales(radiiSquared, pairCount);
            for (var i = 0; i < pairCount; i++)
            {
                target[2 * i] = (float)(ys[i] * scales[i]);
                target[(2 * i) + 1] = (float)(xs[i] * scales[i]);
            }
            target = target[(2 * pairCount)..];
        }

        if (!target.IsEmpty)
            target[0] = (float)Gaussian();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void DrawPointsInCircle(Span<double> xs, Span<double> ys, Span<double> radiiSquared, int count)
    {
        var cursor = new Cursor(this);
        var accepted = 0;
        while (accepted < count)
        {
            var x = ToCoordinate(cursor.Next());
            var y = ToCoordinate(cursor.Next());
            var radiusSquared = (x * x) + (y * y);

            // Every point is stored, and the next overwrites a rejected one. An if here would often be mispredicted.
            xs[accepted] = x;
            ys[accepted] = y;
            radiiSquared[accepted] = radiusSquared;
            var oneIfInside = radiusSquared < 1 ? 1 : 0;
            var oneIfOffCentre = radiusSquared > 0 ? 1 : 0;
            accepted += oneIfInside & oneIfOffCentre;
        }
        cursor.SaveTo(this);
    }

    /// <summary>Replaces each r² by √(−2 ln r² / r²), a whole vector at a time, and returns the same span.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<double> ConvertToScales(Span<double> values, int count)
    {
        for (var i = 0; i < count; i += Vector<double>.Count)
        {
            var radiusSquared = new Vector<double>(values[i..]);
            var scale = Vector.SquareRoot(-2 * Vector.Log(radiusSquared) / radiusSquared);
            scale.CopyTo(values[i..]);
        }
        return values;
    }

    // Multiplying by the reciprocal, not dividing, matches the original to the last bit.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ToUniform(int draw) => double.MinNative(draw * (1.0 / Modulus), MaxUniform);

    /// <summary>Turns a draw into a number between −1 and 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ToCoordinate(int draw) => (2 * ToUniform(draw)) - 1;

    /// <summary>One step of the Park–Miller recurrence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Advance(long state)
    {
        // 2³¹ is 1 modulo 2³¹ − 1, so adding the high bits to the low bits takes the place of a division.
        var product = state * Multiplier;
        var folded = (product & Modulus) + (product >> ModulusBits);
        return folded >= Modulus ? folded - Modulus : folded;
    }

    /// <summary>A local copy of the generator's position, which stays in registers during a run of draws.</summary>
    private struct Cursor(Ran1 generator)
    {
        private readonly int[] table = generator.table;
        private long state = generator.state;
        private int lastDraw = generator.lastDraw;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Next()
        {
            // The top bits of the last draw choose the slot.
            ref var slot = ref table[lastDraw >> (ModulusBits - TableBits)];
            lastDraw = slot;
            state = Advance(state);
            slot = (int)state;
            return lastDraw;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void SaveTo(Ran1 target)
        {
            target.state = state;
            target.lastDraw = lastDraw;
        }
    }
}
