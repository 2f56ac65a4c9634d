using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Population;

namespace Rig.Tests.Models;

public class PopulationTests
{
    [Theory]
    [InlineData(7, 1, 0.75, "ON")]
    [InlineData(1, 9, -0.8, "OFF")]
    [InlineData(6, 4, 0.2, "ON-OFF")]
    public void StepPreference_WorkedByHand(double on, double off, double index, string kind)
    {
        var cell = StepPreference
            .Of(
                [
                    [on, 0],
                    [on, 0],
                ],
                [
                    [off, 0],
                    [off, 0],
                ]
            )
            .Value!;
        Assert.Equal(index, cell.OnOffIndex.Value, 1e-12);
        Assert.Equal(kind, cell.Kind);
    }

    [Fact]
    public void StepPreference_OfACellThatFiresRegardless_IsNoResponse()
    {
        Assert.Equal(
            Verdict.NoResponse,
            StepPreference
                .Of(
                    [
                        [5, 6],
                        [6, 5],
                    ],
                    [
                        [6, 6],
                        [5, 4],
                    ]
                )
                .Verdict
        );
        Assert.Equal(
            Verdict.TooLittleData,
            StepPreference
                .Of(
                    [
                        [5, 6],
                    ],
                    []
                )
                .Verdict
        );
    }

    [Fact]
    public void Residuals_WorkedByHand() =>
        Assert.Equal(
            [-1, -1, 1, -2, 3],
            NoiseCorrelation.Residuals([1, 1, 4, 2, 7]).Select(value => Math.Round(value))
        );

    [Theory]
    [InlineData(0, 5, 0)]
    [InlineData(0.4, 5, 0)]
    [InlineData(0, 30, 0.15)]
    [InlineData(0.4, 30, 0.15)]
    public void NoiseCorrelation_DespiteSharedDrift_CoversTheTruth(double correlation, int trials, double drift)
    {
        var random = new SeededRandom(1);
        var fits = Enumerable
            .Range(0, 2000)
            .Select(_ => Pair(random, correlation, trials, (_, trial) => 20 + (drift * trial)))
            .Select(pair => NoiseCorrelation.Of(pair[0], pair[1]).Value!.Correlation)
            .ToList();
        Assert.Equal(correlation, fits.Average(fit => fit.Value), 0.04);
        Assert.InRange(fits.Count(fit => GratingTests.Covers(fit, correlation)), 1800, 1980);
    }

    [Fact]
    public void FisherInformation_OfTwoLikeCells_IsLoweredByTheirCorrelation()
    {
        // Between neighbouring directions 3·cos θ changes by 6·sin(π/8)·sin θ, whose mean square is 18·sin²(π/8).
        var single = 18 * Math.Pow(Math.Sin(Math.PI / 8) / (Math.PI / 4), 2);
        var random = new SeededRandom(2);
        var fits = Enumerable
            .Range(0, 1500)
            .Select(_ => FisherInformation.Of(Pair(random, 0.6, 12, (d, _) => 3 * double.CosPi(d / 4.0))).Value!)
            .ToList();
        Assert.Equal(2 * single / 1.6, fits.Average(fit => fit.InformationPerRad2.Value), 0.25);
        Assert.Equal(2 * single, fits.Average(fit => fit.IndependentPerRad2.Value), 0.4);
        Assert.InRange(fits.Count(fit => GratingTests.Covers(fit.InformationPerRad2, 2 * single / 1.6)), 1320, 1485);
    }

    [Fact]
    public void Pairs_SilentOrBrief_GiveVerdicts()
    {
        double[][] silent = [new double[6], new double[6], new double[6]];
        Assert.Equal(Verdict.NoResponse, NoiseCorrelation.Of(silent, silent).Verdict);
        Assert.Equal(Verdict.NoResponse, FisherInformation.Of([silent, silent]).Verdict);
        Assert.Equal(
            Verdict.TooLittleData,
            NoiseCorrelation
                .Of(
                    [
                        [1, 2],
                    ],
                    [
                        [2, 1],
                    ]
                )
                .Verdict
        );
        Assert.Equal(Verdict.TooLittleData, FisherInformation.Of(Pair(new SeededRandom(3), 0, 4, (d, _) => d)).Verdict);
    }

    /// <summary>Two cells in 8 directions, with noise of variance 1 about a mean by direction and trial.</summary>
    private static double[][][] Pair(SeededRandom random, double correlation, int trials, Func<int, int, double> mean)
    {
        var shared = Enumerable.Range(0, 8 * trials).Select(_ => Math.Sqrt(correlation) * random.Gaussian()).ToArray();
        return
        [
            .. Enumerable
                .Range(0, 2)
                .Select(_ =>
                    Enumerable
                        .Range(0, 8)
                        .Select(d =>
                            Enumerable
                                .Range(0, trials)
                                .Select(t =>
                                    mean(d, t)
                                    + shared[(d * trials) + t]
                                    + (Math.Sqrt(1 - correlation) * random.Gaussian())
                                )
                                .ToArray()
                        )
                        .ToArray()
                ),
        ];
    }
}
