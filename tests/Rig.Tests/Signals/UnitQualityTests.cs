using MathNet.Numerics.Statistics;

namespace Rig.Tests.Signals;

public sealed class UnitQualityTests
{
    [Fact]
    public void Units_OnRealisticTissue_AreGoodMostlyWhenTheTruthAgrees()
    {
        var tissue = new SortedTissue(side: 6, pitchUm: 60, rateHz: 20_000, cells: 22, seconds: 36, seed: 301);
        var good = tissue.Units.Where(unit => unit.Unit.IsGood).ToList();
        var others = tissue.Units.Except(good).ToList();
        var surprises = good.Select(unit =>
            Math.Abs(((1 - unit.Unit.MissedShare) * (1 - unit.Unit.Contamination)) - unit.Truth.Accuracy)
        );

        Assert.InRange(good.Count, 11, 40);
        Assert.InRange(good.Select(unit => unit.Truth.Accuracy).Median(), 0.9, 1);
        Assert.InRange(surprises.Median(), 0, 0.05);
        Assert.InRange(others.Select(unit => unit.Truth.Accuracy).Median(), 0, 0.8);
    }

    [Long]
    [Fact]
    public void Units_OnAnArrayTooLargeForFaintCells_StillHaveTheLargeOnes()
    {
        var tissue = new SortedTissue(
            side: 23,
            60,
            rateHz: 18_000,
            cells: 190,
            seconds: 22,
            seed: 302,
            learnSeconds: 20
        );
        var good = tissue.Units.Where(unit => unit.Unit.IsGood).ToList();
        var wellSorted = tissue.LargeCells.Count(cell => cell.Accuracy >= 0.8);

        Assert.InRange(wellSorted, 0.88 * tissue.LargeCells.Count, 190);
        Assert.InRange(good.Count, 0.7 * tissue.LargeCells.Count, 250);
        Assert.InRange(good.Count(unit => unit.Truth.Accuracy < 0.5), 0, 0.03 * good.Count);
    }
}
