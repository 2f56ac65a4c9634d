using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Sorting;
using Rig.Simulation;

namespace Rig.Tests.Signals;

public sealed class UnitQualityTests
{
    private const int RateHz = 20_000;

    [Fact]
    public void Units_OnRealisticTissue_AreGoodMostlyWhenTheTruthAgrees()
    {
        PointUm[] electrodes = [.. Enumerable.Range(0, 36).Select(i => new PointUm(i % 6 * 60, i / 6 * 60))];
        var array = SyntheticArray.Realistic(electrodes, RateHz, cells: 22, seed: 301);
        var sorter = new SpikeSorter(RateHz, 0.25, electrodes, learnSeconds: 30) { HoldsSpikesWhileLearning = true };
        List<(int Cell, long Sample)> real = [];
        List<Spike> found = [];
        array.BackgroundSpiked = (cell, sample) => real.Add((cell, sample));
        for (var block = new SampleBlock(electrodes.Length, 1000); block.EndSample < 36 * RateHz; )
        {
            array.Next(block, (cell, sample) => real.Add((cell, sample)));
            found.AddRange(sorter.Process(block));
        }

        var truth = new SortingTruth(real, SortingTruth.Merged(found, sorter.MergedInto), RateHz);
        var byVerdict = sorter.Units().ToLookup(unit => unit.IsGood);
        double Accuracy(SortedUnit unit) => truth.OfUnit(unit.Id).Accuracy;
        double Surprise(SortedUnit unit) =>
            Math.Abs(((1 - unit.MissedShare) * (1 - unit.Contamination)) - Accuracy(unit));
        var good = byVerdict[true].ToList();
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"{good.Count} good: median {good.Select(Accuracy).Median():0.00}, worst {good.Min(Accuracy):0.00}, "
                + $"median error of the estimate {good.Select(Surprise).Median():0.000}; "
                + $"{byVerdict[false].Count()} others: median {byVerdict[false].Select(Accuracy).Median():0.00}"
        );

        Assert.InRange(good.Count, 11, 40);
        Assert.InRange(good.Select(Accuracy).Median(), 0.9, 1);
        Assert.InRange(good.Select(Surprise).Median(), 0, 0.05);
        Assert.InRange(byVerdict[false].Select(Accuracy).Median(), 0, 0.8);
    }
}
