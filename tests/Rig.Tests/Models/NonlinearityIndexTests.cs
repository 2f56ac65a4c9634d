using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Images;

namespace Rig.Tests.Models;

public class NonlinearityIndexTests
{
    [Fact]
    public void Of_SixSpikesAgainstTwo_MatchesHandWorkedValues()
    {
        // The means have errors 2/√3 and 1/√3, and the index has slopes 1/16 and −3/16.
        var index = NonlinearityIndex.Of([4, 6, 8], [1, 2, 3]).Value!.Index;
        Assert.Equal(0.5, index.Value, 1e-12);
        Assert.Equal(Math.Sqrt(13.0 / 3) / 16, index.StandardError, 1e-12);
    }

    [Theory]
    [InlineData(new[] { 5.0, 5, 5 }, new[] { 0.0, 0, 0 }, 1)]
    [InlineData(new[] { -3.1, -2.9 }, new[] { 1.1, 0.9 }, -1)]
    public void Of_SilentOrOppositeDisc_ReachesTheLimitWithSomeError(double[] image, double[] disc, double expected)
    {
        var index = NonlinearityIndex.Of(image, disc).Value!.Index;
        Assert.Equal(expected, index.Value, 1e-12);
        Assert.InRange(index.StandardError, 0.01, 0.2);
    }

    [Theory]
    [InlineData(new double[0], new double[0], Verdict.TooLittleData)]
    [InlineData(new[] { 5.0 }, new[] { 1.0, 2 }, Verdict.TooLittleData)]
    [InlineData(new[] { 5.0, double.NaN }, new[] { 1.0, 2 }, Verdict.TooLittleData)]
    [InlineData(new[] { 0.0, 0, 0 }, new[] { 0.0, 0, 0 }, Verdict.NoResponse)]
    [InlineData(new[] { 3.0, 3, 3 }, new[] { 3.0, 3, 3 }, Verdict.NoResponse)]
    [InlineData(new[] { 0.0, 1, 0 }, new[] { 0.0, 0, 0 }, Verdict.NoResponse)]
    public void Of_UnusableResponses_GivesAVerdict(double[] image, double[] disc, Verdict verdict) =>
        Assert.Equal(verdict, NonlinearityIndex.Of(image, disc).Verdict);

    [Theory]
    [InlineData(6, 6, 5)]
    [InlineData(9, 3, 5)]
    [InlineData(4, 1, 20)]
    public void Of_PoissonCounts_CoversTheTruthAbout95TimesIn100(double imageMean, double discMean, int trials)
    {
        var random = new SeededRandom(1);
        var truth = (imageMean - discMean) / (imageMean + discMean);
        var coverage = Enumerable
            .Range(0, 1000)
            .Average(_ =>
                NonlinearityIndex.Of(Counts(imageMean), Counts(discMean)).Value?.Index is { } index
                && index.Lower95 < truth
                && truth < index.Upper95
                    ? 1
                    : 0
            );
        Assert.InRange(coverage, 0.92, 0.98);

        double[] Counts(double mean) => [.. Enumerable.Range(0, trials).Select(_ => (double)random.Poisson(mean))];
    }
}
