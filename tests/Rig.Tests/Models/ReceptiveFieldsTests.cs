using Rig.Core;
using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Fields;

namespace Rig.Tests.Models;

public class ReceptiveFieldsTests
{
    [Fact]
    public void Weight_OnAndAcrossATiltedAxis_MatchesHandWorkedValues()
    {
        var shape = new Gaussian2D(new(10, 20), 50, 25, double.RadiansToDegrees(Math.Atan2(4, 3)));
        Assert.Equal(Math.Exp(-0.5), shape.Weight(new(40, 60)), 1e-12);
        Assert.Equal(Math.Exp(-2), shape.Weight(new(-30, 50)), 1e-12);
    }

    [Theory]
    [Long]
    [InlineData(60, 50, false, 12, 90, 6)]
    [InlineData(60, 50, true, 12, 90, 6)]
    [InlineData(30, 50, false, 20, 90, 6)]
    [InlineData(30, 50, true, 20, 90, 6)]
    [InlineData(60, 30, false, 12, 360, 6)]
    [InlineData(30, 120, false, 36, 90, 15)]
    public void Fit_SimulatedCells_RecoversFieldsWithHonestErrors(
        double checkUm,
        double sigmaUm,
        bool rectified,
        int checks,
        int seconds,
        double medianErrorUm
    )
    {
        var cells = Enumerable
            .Range(0, 16)
            .SelectMany(seed =>
            {
                var random = new SeededRandom(seed);
                var grid = new CheckGrid(checks + 3, checks, checkUm, new(200, -100));
                var noise = NoiseCell.Noise(grid, 30 * seconds, true, random);
                var truths = Enumerable
                    .Range(0, 20)
                    .Select(_ => grid.Centre + new PointUm(random.Uniform(-90, 90), random.Uniform(-90, 90)))
                    .Select((centre, i) => (Centre: centre, Polarity: (Polarity)(i % 2)))
                    .ToArray();
                var averages = new SpikeTriggeredAverages(grid, NoiseCell.Lags, true);
                NoiseCell.Play(
                    averages,
                    noise,
                    [
                        .. truths.Select(truth =>
                            new NoiseCell(grid, truth.Centre, sigmaUm, sigmaUm, 0, truth.Polarity, rectified).Counts(
                                noise,
                                15,
                                random
                            )
                        ),
                    ]
                );
                return truths
                    .Select(
                        (truth, unit) => (truth, fit: ReceptiveFields.Fit(averages.Get(unit), NoiseCell.FrameSeconds))
                    )
                    .Where(cell => cell.fit.IsGood)
                    .Select(cell =>
                        (
                            Field: cell.fit.Value!,
                            ErrorUm: cell.fit.Value!.Centre.DistanceTo(cell.truth.Centre),
                            cell.truth
                        )
                    );
            })
            .ToArray();

        // A field no wider than half a check can fall almost wholly on one column or row, which hides its shape.
        Assert.InRange(cells.Length, sigmaUm > checkUm / 2 ? 320 : 304, 320);
        Assert.All(cells, cell => Assert.Equal(cell.truth.Polarity, cell.Field.Polarity));
        Assert.All(cells, cell => Assert.InRange(cell.Field.PeakLagSeconds * 30, 1.5, 2.3));
        var median = cells.Select(cell => cell.ErrorUm).Order().ElementAt(cells.Length / 2);
        var errorRatio = Math.Sqrt(cells.Average(cell => Math.Pow(cell.ErrorUm / cell.Field.CentreErrorUm, 2)));
        var diameterRatio = cells.Average(cell => cell.Field.DiameterUm.Value) / (4 * sigmaUm);
        var coverage = cells
            .Select(cell => cell.Field.DiameterUm)
            .Average(diameter => diameter.Lower95 < 4 * sigmaUm && 4 * sigmaUm < diameter.Upper95 ? 1 : 0);
        TestContext.Current.TestOutputHelper?.WriteLine(
            $"{cells.Length} good, median {median:0.0} µm, error × {errorRatio:0.00}, "
                + $"diameter × {diameterRatio:0.000}, coverage {coverage:0.00}"
        );
        Assert.InRange(median, 0, medianErrorUm);
        Assert.InRange(errorRatio, 0.75, rectified ? 1.35 : 1.2);

        // Rectified subunits under a threshold have an average about 6% narrower than their weights, however long the
        // noise.
        Assert.InRange(diameterRatio, rectified ? 0.92 : 0.97, 1.03);
        if (!rectified)
            Assert.InRange(coverage, 0.87, 1);
    }

    [Fact]
    public void Fit_TiltedEllipseUnderGaussianNoise_RecoversItFromAnyStart()
    {
        var random = new SeededRandom(4);
        var grid = new CheckGrid(20, 18, 40, default);
        var noise = NoiseCell.Noise(grid, 36_000, false, random);
        var averages = new SpikeTriggeredAverages(grid, NoiseCell.Lags, false);
        var cell = new NoiseCell(grid, new(30, -45), 90, 45, 120, Polarity.Off, false);
        NoiseCell.Play(averages, noise, [cell.Counts(noise, 20, random)]);
        var sta = averages.Get(0);
        var cold = ReceptiveFields.Fit(sta, NoiseCell.FrameSeconds).Value!;

        foreach (var start in new[] { null, cold, cold with { Shape = new(new(-300, 300), 20, 20, 0) } })
        {
            var field = ReceptiveFields.Fit(sta, NoiseCell.FrameSeconds, start).Value!;
            Assert.InRange(field.Centre.DistanceTo(new(30, -45)), 0, 5);
            Assert.Equal(90, field.Shape.SigmaMajorUm, 5.0);
            Assert.Equal(45, field.Shape.SigmaMinorUm, 3.0);
            Assert.Equal(120, field.Shape.AngleDeg, 4.0);
            Assert.Equal(-0.5, field.TimeCourse[4] / field.TimeCourse[2], 0.06);
            Assert.Equal((field.MapGrid.Count, 1f), (field.Map.Length, field.Map.Max()));
        }
    }

    [Fact]
    public void Fit_CellsThatIgnoreTheStimulus_GivesNoResponse()
    {
        var random = new SeededRandom(5);
        var grid = new CheckGrid(33, 27, 30, default);
        var noise = NoiseCell.Noise(grid, 1500, true, random);
        var averages = new SpikeTriggeredAverages(grid, 10, true);
        NoiseCell.Play(
            averages,
            noise,
            [
                .. Enumerable
                    .Range(0, 100)
                    .Select(unit =>
                        noise.Select(_ => unit == 0 ? 1 : random.Poisson(0.2) * (1 + (unit % 4))).ToArray()
                    ),
            ]
        );

        Assert.Equal(100, averages.Units.Count);
        var verdicts = averages.Units.Select(unit => ReceptiveFields.Fit(averages.Get(unit), 0.033).Verdict).ToList();

        // Each cell is tested at p = 0.001, so one false field in 100 cells has a chance of 10%, and three of 0.015%.
        Assert.InRange(verdicts.Count(verdict => verdict != Verdict.NoResponse), 0, 2);
        Assert.Equal(Verdict.NoResponse, ReceptiveFields.Fit(averages.Get(0), 0.033).Verdict);
    }

    [Theory]
    [InlineData(10, 0)]
    [InlineData(10, 12)]
    [InlineData(10, 80)]
    [InlineData(1, 400)]
    public void Fit_FewSpikesOrChecks_GivesTooLittleData(int checks, int spikes)
    {
        var grid = new CheckGrid(checks, checks, 30, default);
        var noise = NoiseCell.Noise(grid, 500, true, new(6));
        var averages = new SpikeTriggeredAverages(grid, 5, true);
        NoiseCell.Play(
            averages,
            noise,
            [
                [.. noise.Select((_, frame) => frame < spikes ? 1 : 0)],
            ]
        );

        var fit = ReceptiveFields.Fit(averages.Get(0), 0.033);
        Assert.Equal((Verdict.TooLittleData, null), (fit.Verdict, fit.Value));
    }
}
