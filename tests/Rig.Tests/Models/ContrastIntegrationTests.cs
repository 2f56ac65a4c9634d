using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Pairs;

namespace Rig.Tests.Models;

public class ContrastIntegrationTests
{
    [Fact]
    public void Indices_OfGivenResponses_WorkedByHand()
    {
        HalfAxis a = new(Weight: 1, Alone: 4, Opposite: 2, Same: 3),
            b = new(Weight: 3, Alone: 8, Opposite: 4, Same: 6);
        Assert.Equal(14.0 / 28, HalfAxis.Rectification(a, b));
        Assert.Equal(1 - (21.0 / 28), HalfAxis.Convexity(a, b));
        Assert.Equal(0.5, HalfAxis.RelativeSensitivity(default, default, a, b));
    }

    [Fact]
    public void LinearCell_HasIndicesOfZeroAndStraightContours()
    {
        var cell = ContrastIntegration.Of(Flashes((a, b) => 3 + (10 * Dark(a + b)))).Value!;
        Assert.Equal(0, cell.Rectification.Value, 1e-3);
        Assert.Equal(0, cell.Convexity.Value, 1e-3);
        var contour = cell.Plane.Contour(5).OfType<(double A, double B)>().ToList();
        Assert.Equal(9, contour.Count);
        Assert.All(contour, point => Assert.Equal(-0.5, point.A + point.B, 1e-3));
    }

    [Fact]
    [Long]
    public void SquaringSubunits_OverPoissonCells_AreCovered()
    {
        // (c, −c) does as much as (c, 0), and (c/2, c/2) half as much.
        var random = new SeededRandom(1);
        var cells = Enumerable
            .Range(0, 1200)
            .Select(_ =>
                ContrastIntegration
                    .Of(Flashes((a, b) => random.Poisson(1 + (40 * (Math.Pow(Dark(a), 2) + Math.Pow(Dark(b), 2))))))
                    .Value!
            )
            .ToList();
        Assert.InRange(
            cells.Count(cell => GratingTests.Covers(cell.Rectification, 1)),
            0.89 * cells.Count,
            0.99 * cells.Count
        );
        Assert.InRange(
            cells.Count(cell => GratingTests.Covers(cell.Convexity, 0.5)),
            0.89 * cells.Count,
            0.99 * cells.Count
        );
        Assert.InRange(
            cells.Count(cell => GratingTests.Covers(cell.RelativeSensitivity, 0)),
            0.89 * cells.Count,
            0.99 * cells.Count
        );
        Assert.DoesNotContain(cells, cell => cell.PrefersHomogeneity || cell.ReliabilityR2 < 0.8);
    }

    [Fact]
    public void CellSuppressedByDifferences_PrefersHomogeneity() =>
        Assert.True(
            ContrastIntegration
                .Of(Flashes((a, b) => 8 + (10 * Dark(a + b)) - (3 * Math.Abs(a - b))))
                .Value!.PrefersHomogeneity
        );

    [Fact]
    public void SilentRandomOrUnfinished_GiveVerdicts()
    {
        var random = new SeededRandom(2);
        Assert.Equal(Verdict.NoResponse, ContrastIntegration.Of(Flashes((_, _) => 0)).Verdict);
        Assert.Equal(Verdict.NoResponse, ContrastIntegration.Of(Flashes((_, _) => random.Poisson(3))).Verdict);
        Assert.Equal(Verdict.TooLittleData, ContrastIntegration.Of(Flashes((a, _) => a).Take(300)).Verdict);
        Assert.Equal(Verdict.TooLittleData, ContrastIntegration.Of([]).Verdict);
    }

    private static double Dark(double contrast) => Math.Max(0, -contrast);

    private static IEnumerable<(double, double, double)> Flashes(Func<double, double, double> response) =>
        from repeat in Enumerable.Range(0, 4)
        from step in Enumerable.Range(0, 11)
        from angle in Enumerable.Range(0, step == 0 ? 1 : 24)
        let a = step / 10.0 * double.CosPi(angle / 12.0)
        let b = step / 10.0 * double.SinPi(angle / 12.0)
        select (a, b, response(a, b));
}
