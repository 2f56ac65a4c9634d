using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Gratings;

namespace Rig.Tests.Models;

public class GratingTests
{
    private const double Bin = 0.01;

    [Theory]
    [InlineData(2.0)]
    [InlineData(1.7)]
    public void Harmonics_OfTwoCosines_AreTheirAmplitudesAndPhases(double hz)
    {
        // The first cycle holds a transient, which must not count.
        var course = Course(400, t =>
            20 + (10 * Math.Cos((Math.Tau * hz * t) + 1)) + (4 * Math.Sin(2 * Math.Tau * hz * t)) + (t < 0.3 ? 500 : 0)
        );
        var (f1, f2, mean) = Harmonics.Of([course], Bin, hz).Value!;
        Assert.Equal(10, f1.Amplitude.Magnitude, 0.05);
        Assert.Equal(1, f1.Amplitude.Phase, 0.01);
        Assert.Equal(-4, f2.Amplitude.Imaginary, 0.05);
        Assert.Equal(20, mean, 0.01);
    }

    [Fact]
    public void Harmonics_OfPoissonCells_CoverTheTruthAndRarelyShowInNoise()
    {
        var random = new SeededRandom(1);
        var fits = Enumerable
            .Range(0, 1200)
            .Select(_ => Spiking(random, t => 40 + (30 * Math.Cos(4 * Math.PI * t))))
            .ToList();
        Assert.InRange(fits.Count(fit => Covers(fit.F1.Magnitude, 30)), 1088, 1184);
        Assert.InRange(fits.Count(fit => fit.F2.P < 0.05), 24, 104);
    }

    [Fact]
    public void Harmonics_WithoutAResponseOrCycles_GiveVerdicts()
    {
        Assert.Equal(Verdict.NoResponse, Harmonics.Of([new double[400]], Bin, 2).Verdict);
        Assert.Equal(Verdict.NoResponse, Harmonics.Of([Course(400, _ => 7)], Bin, 1.7).Verdict);
        Assert.Equal(Verdict.TooLittleData, Harmonics.Of([Course(120, t => t)], Bin, 2).Verdict);
        Assert.Equal(
            Verdict.NoResponse,
            Harmonics.RequireF1(Fit.Good(Spiking(new SeededRandom(2), _ => 30), "")).Verdict
        );
    }

    [Fact]
    public void Nonlinearity_TakesEachHarmonicFromItsOwnBestGrating()
    {
        static Harmonics Of(double f1, double f2) => new(new(f1, 0.5, 20), new(f2, 0.5, 20), 0);
        Assert.Equal(0.6, GratingNonlinearity.Of([Of(1, 12), Of(20, 3)]).Value!.Index.Value, 1e-12);
        Assert.Equal(Verdict.TooLittleData, GratingNonlinearity.Of([Of(0.3, 12)]).Verdict);
        Assert.Equal(Verdict.NoResponse, GratingNonlinearity.Of([Of(0.3, 0.4)]).Verdict);
    }

    [Fact]
    [Long]
    public void Scale_OfPoissonCells_CoversTheMidpoint()
    {
        var random = new SeededRandom(3);
        double[] barsUm = [15, 30, 45, 60, 90, 120, 240];
        Fit<GratingScale> Cell(Func<double, double> peak, int bins = 1000) =>
            GratingScale.Of(
                [
                    .. barsUm.Select(bar =>
                        (
                            bar,
                            Spiking(
                                random,
                                t => 5 + (peak(bar) * Math.Exp(-Math.Pow(((t % 0.25) - 0.065) / 0.015, 2))),
                                bins
                            )
                        )
                    ),
                ],
                cancel: TestContext.Current.CancellationToken
            );
        var scales = Enumerable
            .Range(0, 120)
            .Select(_ => Cell(bar => 300 / (1 + Math.Exp((55 - bar) / 12)), bins: 3000).Value!.ScaleUm)
            .ToList();
        Assert.Equal(55, scales.Average(scale => scale.Value), 4.0);
        Assert.InRange(scales.Count(scale => Covers(scale, 55)), 105, 120);

        // A verdict rests on significance tests, so a few cells in 100 get the wrong one by chance.
        int CountOf(Verdict verdict, double peak) =>
            Enumerable.Range(0, 100).Count(_ => Cell(_ => peak).Verdict == verdict);
        Assert.InRange(CountOf(Verdict.NoResponse, peak: 0), 90, 100);
        Assert.InRange(CountOf(Verdict.TooLittleData, peak: 200), 90, 100);
    }

    [Fact]
    public void Tuning_WorkedByHand()
    {
        // Means 2, 10, 2, 2: the vectors sum to 8 at 90°, and the doubled ones to 8 at 180°, of 16 in all.
        var tuning = DirectionTuning
            .Of([.. Enumerable.Range(0, 32).Select(i => (90.0 * (i % 4), i % 4 == 1 ? 10.0 : 2))])
            .Value!;
        Assert.Equal(0.5, tuning.Dsi.Value, 1e-9);
        Assert.Equal(0.5, tuning.Osi.Value, 1e-9);
        Assert.Equal(90, tuning.DirectionDeg!.Value.Value, 1e-9);
        Assert.Equal(0, double.SinPi(tuning.OrientationDeg!.Value.Value / 180), 1e-9);
    }

    [Fact]
    public void Tuning_OfPoissonCells_FindsTheirKindAndCoversTheTruth()
    {
        var random = new SeededRandom(4);
        List<DirectionTuning> Cells(Func<double, double> mean) =>
            [
                .. Enumerable
                    .Range(0, 400)
                    .Select(_ =>
                        DirectionTuning
                            .Of([
                                .. Enumerable
                                    .Range(0, 32)
                                    .Select(i => (45.0 * (i % 8), (double)random.Poisson(mean(45.0 * (i % 8))))),
                            ])
                            .Value!
                    ),
            ];
        var directional = Cells(deg => 20 + (16 * double.CosPi((deg - 200) / 180)));
        Assert.All(directional, cell => Assert.True(cell.DirectionSelective));
        Assert.InRange(directional.Count(cell => Covers(cell.Dsi, 0.4)), 356, 396);
        Assert.InRange(directional.Count(cell => Covers(cell.DirectionDeg!.Value, 200)), 356, 396);
        Assert.All(Cells(deg => 20 + (16 * double.CosPi((deg - 30) / 90))), cell =>
            Assert.True(cell is { OrientationSelective: true, OrientationDeg.Value: > 110 and < 130 })
        );
        Assert.InRange(Cells(_ => 20).Count(cell => cell.DsiP < 0.1), 12, 72);
    }

    [Fact]
    public void Tuning_SilentOrIncomplete_GivesVerdicts()
    {
        static Verdict Of(int trials, double stepDeg, double gain) =>
            DirectionTuning.Of([.. Enumerable.Range(0, trials).Select(i => (stepDeg * (i % 8), gain * i))]).Verdict;
        Assert.Equal(Verdict.NoResponse, Of(32, 45, 0));
        Assert.Equal(Verdict.TooLittleData, Of(9, 45, 1));
        Assert.Equal(Verdict.TooLittleData, Of(32, 20, 1));
    }

    [Fact]
    public void Recurrence_WorkedByHand()
    {
        static Fit<RecurrenceSensitivity> Of(int repeats, double same, double other) =>
            RecurrenceSensitivity.Of(
                Enumerable
                    .Range(0, 16 * repeats)
                    .Select(i => (From: i % 4, To: i / 4 % 4))
                    .Select(s =>
                        (
                            s.From,
                            s.To,
                            new[]
                            {
                                0,
                                s.From == s.To ? same
                                : Math.Abs(s.From - s.To) == 2 ? other
                                : 999,
                                0,
                            }
                        )
                    )
            );
        Assert.Equal(0.5, Of(2, 60, 20).Value!.Index.Value, 1e-9);
        Assert.True(Of(2, 90, 10).Value!.RecurrenceSensitive);
        Assert.Equal(Verdict.NoResponse, Of(2, 0, 0).Verdict);
        Assert.Equal(Verdict.TooLittleData, Of(1, 60, 20).Verdict);
    }

    internal static bool Covers(Estimate estimate, double truth) =>
        estimate.Lower95 <= truth && truth <= estimate.Upper95;

    private static double[] Course(int bins, Func<double, double> rate) =>
        [.. Enumerable.Range(0, bins).Select(i => rate((i + 0.5) * Bin))];

    private static Harmonics Spiking(SeededRandom random, Func<double, double> rate, int bins = 1000) =>
        Harmonics.Of([Course(bins, t => random.Poisson(rate(t) * Bin) / Bin)], Bin, 2).Value!;
}
