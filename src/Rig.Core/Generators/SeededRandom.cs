namespace Rig.Core.Generators;

/// <summary>Random numbers that depend on the seed alone, on every platform and in every release.</summary>
/// <remarks>
/// Every draw is made from the next values of one <see cref="SplitMix"/> sequence, so the order of the calls matters.
/// Use <see cref="Fork"/> to give each purpose a sequence of its own. Only one thread may use a generator at a time.
/// </remarks>
/// <param name="seed">Any number. Neighbouring seeds give unrelated sequences.</param>
public sealed class SeededRandom(long seed)
{
    // A double holds this many significant bits, so a uniform draw uses the top 53 of its 64.
    private const int DoubleBits = 53;
    private const int UnusedBits = 64 - DoubleBits;
    private const double UniformStep = 1.0 / (1UL << DoubleBits);

    private readonly ulong state = SplitMix.At((ulong)seed, index: 0);
    private ulong drawCount;

    /// <summary>
    /// An independent generator for one purpose, so that extra draws in one place change no other. It depends only on
    /// this generator's seed and on the purpose, not on what has been drawn so far.
    /// </summary>
    /// <param name="purpose">Any name, such as "trial order". The same name gives the same sequence again.</param>
    public SeededRandom Fork(string purpose)
    {
        var forkedState = state;
        foreach (var letter in purpose)
            forkedState = SplitMix.At(forkedState, letter);
        return new SeededRandom((long)forkedState);
    }

    /// <summary>Draws 64 random bits, which also serve as a seed for another generator.</summary>
    public ulong NextBits()
    {
        var bits = SplitMix.At(state, drawCount);
        drawCount++;
        return bits;
    }

    /// <summary>Draws uniformly from 0 up to, but not including, 1.</summary>
    public double Uniform() => (NextBits() >> UnusedBits) * UniformStep;

    /// <summary>Draws uniformly between <paramref name="low"/> and <paramref name="high"/>.</summary>
    public double Uniform(double low, double high) => low + ((high - low) * Uniform());

    /// <summary>Draws an integer from 0 to <paramref name="count"/> − 1, each with the same chance.</summary>
    public int Below(int count) => (int)(Uniform() * count);

    /// <summary>Draws from the normal distribution with mean 0 and SD 1, by the Box–Muller method.</summary>
    public double Gaussian()
    {
        var radius = Math.Sqrt(2 * Exponential());
        var angleRad = Math.Tau * Uniform();
        return radius * Math.Cos(angleRad);
    }

    /// <summary>Draws from the exponential distribution with mean 1.</summary>
    public double Exponential() => -Math.Log(1 - Uniform());

    /// <summary>
    /// Draws from the Poisson distribution, by counting the exponential waiting times that fit into the mean. It is
    /// meant for spike counts, since its cost grows with the mean.
    /// </summary>
    public int Poisson(double mean)
    {
        var count = 0;
        var elapsed = Exponential();
        while (elapsed < mean)
        {
            count++;
            elapsed += Exponential();
        }
        return count;
    }

    /// <summary>A new array of the items in random order, by the Fisher–Yates shuffle.</summary>
    public T[] Shuffled<T>(IEnumerable<T> items)
    {
        var shuffled = items.ToArray();
        for (var i = shuffled.Length - 1; i > 0; i--)
        {
            var j = Below(i + 1);
            (shuffled[i], shuffled[j]) = (shuffled[j], shuffled[i]);
        }
        return shuffled;
    }
}
