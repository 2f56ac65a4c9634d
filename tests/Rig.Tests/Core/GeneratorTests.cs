using Rig.Core.Generators;

namespace Rig.Tests.Core;

public class GeneratorTests
{
    // Printed by the Gollisch lab's C++ generator.
    [Theory]
    [InlineData(-10000, 1, 407212267, 0.18962298854702292, 0.5208225546642571)]
    [InlineData(-10000, 2, 1385421322, 0.6451370765665253, -1.1137839609157492)]
    [InlineData(-10000, 10, 1548561785, 0.7211052746144614, 0.8276169302118446)]
    [InlineData(-10000, 1000000, 724931093, 0.3375723461329808, 1.286506209456095)]
    [InlineData(-1000, 1, 409298453, 0.19059444460579866, -0.15680087632001927)]
    [InlineData(-1000, 3, 1994534678, 0.928777586169903, 0.003798475739409364)]
    [InlineData(-1000, 1000000, 26538271, 0.012357845442536215, -1.148540231698686)]
    public void Ran1_NthDraw_EqualsPublishedValue(int seed, int n, int whole, double uniform, double gaussian)
    {
        T Nth<T>(Func<Ran1, T> draw)
        {
            var generator = new Ran1(seed);
            return Enumerable.Range(0, n).Select(_ => draw(generator)).ToList()[^1];
        }
        Assert.Equal(whole, Nth(g => g.NextInteger()));
        Assert.Equal(uniform, Nth(g => g.Uniform()));
        Assert.Equal(gaussian, Nth(g => g.Gaussian()), 1e-14);
    }

    [Fact]
    public void Ran1_FilledInRunsOfAnyLength_EqualsSingleDraws()
    {
        Ran1 single = new(-1000),
            batched = new(-1000);
        var random = new SeededRandom(1);
        var compared = 0;
        for (var round = 0; round < 200; round++)
        {
            var values = new float[random.Below(round % 2 == 0 ? 4 : 1200)];
            compared += values.Length;
            batched.FillGaussians(values);
            foreach (var value in values)
                Assert.Equal(single.Gaussian(), value, 3e-7);
            batched.FillSigns(values);
            foreach (var value in values)
                Assert.Equal(single.Uniform() < 0.5 ? -1 : 1, value);
        }
        Assert.InRange(compared, 40_000, 80_000);
    }

    [Fact]
    public void SplitMix_StateZero_GivesTheReferenceSequence() =>
        Assert.Equal([0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4], new[] { SplitMix.At(0, 0), SplitMix.At(0, 1) });

    [Fact]
    public void Fork_AfterDraws_IsUnchanged()
    {
        SeededRandom fresh = new(5),
            used = new(5);
        used.Uniform();
        Assert.Equal(fresh.Fork("a").NextBits(), used.Fork("a").NextBits());
        Assert.NotEqual(fresh.Fork("a").NextBits(), fresh.Fork("b").NextBits());
    }
}
