using MathNet.Numerics.Distributions;
using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Cells;

namespace Rig.Tests.Models;

public sealed class CellModelsTests
{
    private static readonly double[] Diameters = [40, 80, 120, 160, 180, 200, 220, 240, 280, 320, 460, 600, 720];
    private static readonly double[] Contrasts = [-0.9, -0.75, -0.5, -0.25, -0.125, 0, 0.125, 0.25, 0.5, 0.75, 0.9];

    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(ResponseNoise.Counts, 5, 1)]
    [InlineData(ResponseNoise.Counts, 1, 1)]
    [InlineData(ResponseNoise.Currents, 5, -1)]
    public void AreaSummation_SimulatedCells_IntervalsCoverTheTruth(ResponseNoise noise, int repeats, int sign)
    {
        var random = new SeededRandom(1);
        double Draw(double mean) =>
            noise == ResponseNoise.Counts ? random.Poisson(mean) : sign * (mean + (2 * random.Gaussian()));
        var fits = Enumerable
            .Range(0, 1000)
            .Select(_ =>
                AreaSummation.Of(Trials(Diameters, repeats, d => Draw(Radial(d))), noise, cancellation: Cancel).Value
            )
            .OfType<AreaSummation>()
            .ToList();
        var coverage = fits.Average(fit => Covers(fit.CentreSigmaUm, 50));
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"{noise} × {repeats}: {fits.Count} good, coverage {coverage:0.00}"
        );
        // One trial at each diameter mostly gives a verdict; the fits that do pass must still be honest.
        Assert.InRange(fits.Count, repeats == 1 ? 100 : 980, 1000);
        Assert.InRange(coverage, 0.88, 1);
        Assert.InRange(fits.Average(fit => fit.CentreSigmaUm.Value), 44, 56);
        Assert.All(fits, fit =>
            Assert.True(double.IsFinite(fit.SurroundSigmaUm.StandardError + fit.BoundaryUm.StandardError))
        );
    }

    [Theory]
    [InlineData(SummationForm.Radial)]
    [InlineData(SummationForm.LineIntegral)]
    public void AreaSummation_NoNoise_GivesSizesBoundaryAndGradient(SummationForm form)
    {
        static double Line(double d) =>
            2
            + MathNet.Numerics.Integrate.OnClosedInterval(
                t => (0.3 * Math.Exp(-Math.Pow(t / 100, 2))) - (0.07 * Math.Exp(-Math.Pow(t / 300, 2))),
                -d / 2,
                d / 2
            );
        var fit = AreaSummation
            .Of(
                Trials(Diameters, 2, form == SummationForm.Radial ? Radial : Line),
                ResponseNoise.Currents,
                form,
                cancellation: Cancel
            )
            .Value!;
        Assert.Equal(50, fit.CentreSigmaUm.Value, 0.5);
        Assert.Equal(150, fit.SurroundSigmaUm.Value, 2.0);
        Assert.Equal(222.3, fit.BoundaryUm.Value, 2.0); // 200·√(ln 3 ÷ (8/9))
        Assert.True(fit.HasSurround);
        var wider = fit with { SurroundSigmaUm = new(fit.SurroundSigmaUm.Value * Math.Exp(1e-6), 0) };
        Assert.Equal((wider.At(200) - fit.At(200)) / 1e-6, fit.GradientAt(200)[4], 1e-3);
        var larger = wider with { CentreSigmaUm = new(fit.CentreSigmaUm.Value * Math.Exp(1e-6), 0) };
        Assert.Equal((larger.At(200) - fit.At(200)) / 1e-6, fit.GradientAt(200)[2], 1e-3);
    }

    [Theory]
    [InlineData(1.64, 1.99, -0.705, -0.407)]
    [InlineData(2.70, -1.88, -2.00, -0.038)]
    public void ContrastResponse_TurnersParasolCells_IntervalsCoverTheTruth(
        double alpha,
        double beta,
        double gamma,
        double epsilon
    )
    {
        var random = new SeededRandom(2);
        double Draw(double c) => epsilon + (alpha * Normal.CDF(0, 1, (beta * c) + gamma)) + (0.03 * random.Gaussian());
        var fits = Enumerable
            .Range(0, 400)
            .Select(_ =>
                ContrastResponse.Of(Trials(Contrasts, 5, Draw), ResponseNoise.Currents, cancellation: Cancel).Value!
            )
            .ToList();
        var coverage =
            fits.Average(fit => Covers(fit.Alpha, alpha) + Covers(fit.Beta, beta) + Covers(fit.Gamma, gamma)) / 3;
        TestContext.Current.TestOutputHelper!.WriteLine($"β {beta}: coverage {coverage:0.00}");
        Assert.InRange(coverage, 0.88, 0.995);
        Assert.All(fits, fit => Assert.True(fit.IsOn == beta > 0 && fit.HeldOutR2 > 0.9));
    }

    [Fact]
    public void Curves_SilentRandomOrFewTrials_GiveVerdicts()
    {
        var random = new SeededRandom(3);
        Verdict[] Both(List<(double, double)> trials) =>
            [
                AreaSummation.Of(trials, ResponseNoise.Counts, cancellation: Cancel).Verdict,
                ContrastResponse.Of(trials, ResponseNoise.Counts, cancellation: Cancel).Verdict,
            ];
        Assert.Equal([Verdict.NoResponse, Verdict.NoResponse], Both(Trials(Diameters, 3, _ => 0)));
        Assert.Equal([Verdict.TooLittleData, Verdict.TooLittleData], Both(Trials([100, 200], 9, Radial)));
        Assert.Equal([Verdict.TooLittleData, Verdict.TooLittleData], Both(Trials(Diameters, 3, _ => double.NaN)));
        Assert.InRange(
            Enumerable
                .Range(0, 40)
                .SelectMany(i => Both(Trials(Diameters, 3, _ => random.Poisson(i % 2 == 0 ? 4 : 0.1))))
                .Count(v => v == Verdict.Good),
            0,
            2
        );
    }

    [Fact]
    public void PatchNonlinearity_TwoPatches_MatchesHandWork()
    {
        var fit = PatchNonlinearity.Of([([5, 7], [2, 2]), ([10, 10], [9, 11]), ([3], [])]).Value!;
        Assert.Equal(4.0 / 28, fit.Overall.Index.Value, 1e-12);
        Assert.Equal(8, fit.Overall.ImageResponse.Value, 1e-12);
        Assert.Equal(0.25, fit.MeanPatchNli!.Value.Value, 1e-12);
        Assert.Equal(Verdict.TooLittleData, PatchNonlinearity.Of([([3], [1])]).Verdict);
        Assert.Equal(Verdict.NoResponse, PatchNonlinearity.Of([([0, 0], [0, 0])]).Verdict);
    }

    [Fact]
    public void Additivity_OnABaseline_MatchesHandWork()
    {
        var fit = Additivity.Of([5, 7], [3, 5], [5, 7], [1, 1]).Value!;
        Assert.Equal((5.0, 8.0, 3.0), (fit.Measured.Value, fit.LinearSum.Value, fit.Sublinearity.Value));
        Assert.Equal(Math.Sqrt(3), fit.Sublinearity.StandardError, 1e-12);
        Assert.Equal(Verdict.NoResponse, Additivity.Of([0, 0], [0, 0], [0, 0], []).Verdict);
        Assert.Equal(Verdict.TooLittleData, Additivity.Of([1, 2], [], [1, 2], []).Verdict);
    }

    [Theory]
    [InlineData(CentreSurroundKind.Independent)]
    [InlineData(CentreSurroundKind.Shared)]
    [InlineData(CentreSurroundKind.Stacked)]
    public void CentreSurround_SimulatedCell_IsRecognised(CentreSurroundKind kind)
    {
        static double N(double x) => 10 * Normal.CDF(0, 1, (3 * x) - 1);
        var fit = CentreSurroundComparison
            .Of(
                NoiseTrials(
                    (c, s) =>
                        kind switch
                        {
                            CentreSurroundKind.Independent => N(c) + (0.6 * N(s)),
                            CentreSurroundKind.Shared => N(c + (0.6 * s)),
                            _ => N((N(3 * c) + N(3 * s) - 10) / 12),
                        }
                ),
                8,
                cancellation: Cancel
            )
            .Value!;
        TestContext.Current.TestOutputHelper!.WriteLine(
            string.Join(", ", fit.Models.Select(model => $"{model.Kind} {model.HeldOutR2:0.0000}"))
        );
        Assert.Equal(kind, fit.Best);
        Assert.InRange(fit.Models[(int)kind].HeldOutR2, 0.85, 1);
        Assert.Equal(-0.75, fit.CentreFilter[2] / fit.CentreFilter[1], 0.1);
        if (kind == CentreSurroundKind.Shared)
            Assert.Equal(0.6, fit.Models[(int)kind].Parameters[4].Value, 0.05);
    }

    [Fact]
    public void CentreSurround_NoSignalOrNoSurround_GivesVerdicts()
    {
        var trials = NoiseTrials((_, _) => 0);
        Assert.Equal(Verdict.NoResponse, CentreSurroundComparison.Of(trials, 8, cancellation: Cancel).Verdict);
        Assert.Equal(
            Verdict.NoResponse,
            CentreSurroundComparison
                .Of(
                    [.. trials.Select(t => t with { Response = new double[t.Response.Length] })],
                    8,
                    cancellation: Cancel
                )
                .Verdict
        );
        Assert.Equal(Verdict.TooLittleData, CentreSurroundComparison.Of(trials[..1], 8, cancellation: Cancel).Verdict);
    }

    private static List<CentreSurroundTrial> NoiseTrials(Func<double, double, double> cell)
    {
        const int Bins = 1500;
        var random = new SeededRandom(4);
        double[] Noise() => [.. Enumerable.Range(0, Bins).Select(_ => 0.3 * random.Gaussian())];
        static double Drive(double[]? x, int bin) => x is null || bin < 2 ? 0 : (0.8 * x[bin - 1]) - (0.6 * x[bin - 2]);
        CentreSurroundTrial Show(double[]? c, double[]? s) =>
            new(
                c,
                s,
                [
                    .. Enumerable
                        .Range(0, Bins)
                        .Select(bin => cell(Drive(c, bin), -Drive(s, bin - 1)) + (0.2 * random.Gaussian())),
                ]
            );
        double[] centre = Noise(),
            surround = Noise();
        return [Show(centre, null), Show(null, surround), Show(centre, surround)];
    }

    private static double Radial(double d) =>
        2 + (40 * (1 - Math.Exp(-d * d / 4 / (2 * 50 * 50)))) - (28 * (1 - Math.Exp(-d * d / 4 / (2 * 150 * 150))));

    private static double Covers(Estimate estimate, double truth) =>
        estimate.Lower95 <= truth && truth <= estimate.Upper95 ? 1 : 0;

    private static List<(double, double)> Trials(double[] levels, int repeats, Func<double, double> respond) =>
        [.. Enumerable.Repeat(levels, repeats).SelectMany(round => round).Select(level => (level, respond(level)))];
}
