using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Sorting;

namespace Rig.Tests.Signals;

public class SorterTests
{
    private static readonly HandMadeCell[] CloseCells =
    [
        new(new(50, 55), 200, 0.12),
        new(new(72, 66), 150, 0.19),
        new(new(30, 90), 180, 0.15),
    ];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Process_CellsThatShareElectrodes_GetAUnitEachAtTheirPlaceFromTheFirstSpike(int seed)
    {
        var run = new HandMadeCells(CloseCells, seconds: 16, learnSeconds: 10, seed);
        var truth = run.Truth();

        Assert.Equal(3, run.Sorter.Units().Count(unit => unit.IsGood));
        foreach (var (index, cell) in CloseCells.Index())
        {
            Assert.InRange(truth.OfCell(index).Accuracy, 0.93, 1);
            var unit = run.Sorter.Units().Single(unit => unit.Id == truth.OfCell(index).Unit);
            Assert.InRange(unit.Position.DistanceTo(cell.At), 0, 18);
        }

        // The three cells fire about 570 times in the learning time.
        Assert.InRange(run.UnsortedSpikes, 480, 660);
    }

    [Fact]
    public void Process_WithoutHolding_GivesTheLearningTimesSpikesAtOnceWithNoUnit()
    {
        var run = new HandMadeCells(CloseCells, seconds: 12, learnSeconds: 8, holds: false);

        var whileLearning = run.Spikes.FindAll(spike => spike.Sample < 7.9 * HandMadeCells.RateHz);
        Assert.InRange(whileLearning.Count, 380, 520);
        Assert.All(whileLearning, spike => Assert.Equal(Spike.Unassigned, spike.Unit));
        Assert.InRange(run.Truth(fromSeconds: 8).OfCell(0).Accuracy, 0.93, 1);
    }

    [Fact]
    public void Process_AnotherBlockSize_GivesTheSameSpikes()
    {
        var expected = new HandMadeCells(CloseCells, seconds: 10, learnSeconds: 6, blockSamples: 7).Spikes;
        var actual = new HandMadeCells(CloseCells, seconds: 10, learnSeconds: 6, blockSamples: 333).Spikes;

        Assert.True(expected.Count(spike => spike.Unit != Spike.Unassigned) > 300);
        Assert.Equal(expected, actual);
    }

    [Fact]
    public void Process_SpikesThatCollide_AreNearlyAllBothLabelled()
    {
        // After the learning, each spike of the second cell falls within 0.6 ms of one of the first.
        HandMadeCell[] cells = [new(new(45, 60), 220, 0.13), new(new(85, 70), 170, 0.18) { FollowsFirstFromS = 12 }];
        var truths = Enumerable
            .Range(1, 3)
            .Select(seed => new HandMadeCells(cells, seconds: 30, learnSeconds: 12, seed).Truth(fromSeconds: 12))
            .ToList();

        Assert.InRange(truths.Average(truth => truth.OfCell(0).Accuracy), 0.85, 1);
        Assert.InRange(truths.Average(truth => truth.OfCell(1).Accuracy), 0.85, 1);
    }

    [Fact]
    public void Process_BurstsThatShrinkByHalf_AreOneUnit()
    {
        HandMadeCell cell = new(new(60, 50), 300, 0.15) { RateHz = 8, Burst = [1, 0.75, 0.6, 0.5] };
        var run = new HandMadeCells([cell], seconds: 24, learnSeconds: 12);

        Assert.InRange(run.Truth().OfCell(0).Accuracy, 0.95, 1);
        Assert.True(Assert.Single(run.Sorter.Units()).IsGood);
    }

    [Fact]
    public void Process_SpikeThatIsMostlyPositive_IsSorted()
    {
        var run = new HandMadeCells([new(new(60, 55), -220, 0.12), CloseCells[2]], seconds: 14, learnSeconds: 8);

        Assert.InRange(run.Truth().OfCell(0).Accuracy, 0.93, 1);
        Assert.Equal(2, run.Sorter.Units().Count);
    }

    [Fact]
    public void Process_CellThatHalvesInSize_KeepsItsIdAndIsMarkedUnsteady()
    {
        var run = new HandMadeCells([new(new(60, 50), 300, 0.15) { RateHz = 60, FinalScale = 0.35 }], 60, 6);

        Assert.InRange(run.Truth().OfCell(0).Accuracy, 0.97, 1);
        Assert.InRange(Assert.Single(run.Sorter.Units()).Stability, 0.35, 0.55);
    }

    [Fact]
    public void Process_CellThatDriftsToAnotherElectrode_KeepsItsId()
    {
        var run = new HandMadeCells([new(new(75, 60), 250, 0.15) { RateHz = 60, FinalAt = new(105, 60) }], 60, 6);

        Assert.InRange(run.Truth().OfCell(0).Accuracy, 0.97, 1);
        Assert.Equal((4, 5), (run.Spikes.Find(spike => spike.Unit == 0).Channel, run.Sorter.Units()[0].Channel));
    }

    [Fact]
    public void Process_CellThatStartsLate_GetsANewIdAndIsNotGoodAtOnce()
    {
        HandMadeCell[] cells = [new(new(50, 55), 200, 0.12), new(new(75, 70), 170, 0.2) { StartS = 9 }];
        var run = new HandMadeCells(cells, seconds: 26, learnSeconds: 6);
        var truth = run.Truth(fromSeconds: 20);

        Assert.Equal((0, 1), (truth.OfCell(0).Unit, truth.OfCell(1).Unit));
        Assert.InRange(Math.Min(truth.OfCell(0).Accuracy, truth.OfCell(1).Accuracy), 0.95, 1);
        Assert.Equal([true, false], run.Sorter.Units().Select(unit => unit.IsGood));
    }

    [Fact]
    public void Process_UnitThatHoldsTwoCells_IsSplitOnceTheyDiffer()
    {
        // The second cell starts where the first is, and drifts away from it.
        HandMadeCell first = new(new(60, 50), 200, 0.15) { RateHz = 30 };
        var run = new HandMadeCells([first, first with { FinalAt = new(78, 66) }], seconds: 70, learnSeconds: 4);

        Assert.InRange(run.Truth().OfUnit(0).FalseShare, 0.05, 0.5);
        Assert.InRange(run.Truth(fromSeconds: 60).OfCell(0).Accuracy, 0.9, 1);
        Assert.InRange(run.Truth(fromSeconds: 60).OfCell(1).Accuracy, 0.9, 1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Units_TwoCellsWithOneWaveform_AreContaminatedAndNotGood(int seed)
    {
        HandMadeCell cell = new(new(60, 50), 200, 0.15) { RateHz = 40 };
        var units = new HandMadeCells([cell, cell], seconds: 20, learnSeconds: 8, seed).Sorter.Units();

        var shared = units.MaxBy(unit => unit.Spikes)!;
        Assert.InRange(shared.Contamination, 0.2, 0.5);
        Assert.DoesNotContain(units, unit => unit.IsGood);
    }

    [Fact]
    public void Units_CellSeenAgainAlongItsAxon_IsOneUnitWhoseImageShowsBothPlaces()
    {
        PointUm[] electrodes = [.. Enumerable.Range(0, 9).Select(i => new PointUm(60 * i, 0))];
        HandMadeCell soma = new(new(0, 0), 250, 0.15);
        HandMadeCell axon = new(new(420, 0), 120, 0.1) { FollowsFirstFromS = 0, DelayMs = (0.8, 0.8) };
        var run = new HandMadeCells([soma, axon], seconds: 22, learnSeconds: 10, electrodes: electrodes);

        var image = Assert.Single(run.Sorter.Units()).Image!;
        int At(int channel) => image.Channels.ToList().IndexOf(channel);
        Assert.Equal(0, image.DelayMs[At(0)], tolerance: 0.1);
        Assert.Equal(0.8, image.DelayMs[At(7)], tolerance: 0.15);
        Assert.InRange(image.PeakUv[At(7)] / image.PeakUv[At(0)], 0.35, 0.6);
        Assert.DoesNotContain(4, image.Channels);
    }

    [Theory]
    [InlineData(2000, 1)]
    [InlineData(7000, 3)]
    [InlineData(200_000, 2)]
    public void Process_NoiseAtAnyRateWithGaps_FindsNoUnit(int rateHz, int electrodes)
    {
        var random = new Random(rateHz);
        var sorter = new SpikeSorter(rateHz, 0.25, HandMadeCells.Grid[..electrodes], 0.5)
        {
            HoldsSpikesWhileLearning = true,
        };
        var block = new SampleBlock(electrodes, capacity: 500);
        while (block.EndSample < 3 * rateHz)
        {
            block.FirstSample = block.EndSample + (random.Next(20) == 0 ? random.Next(100) : 0);
            block.Count = random.Next(block.Capacity);
            for (var i = 0; i < block.Samples.Length; i++)
                block.Samples[i] = (short)(random.Next(-100, 101) + random.Next(-100, 101));
            Assert.DoesNotContain(sorter.Process(block).ToArray(), spike => spike.Unit != Spike.Unassigned);
        }

        Assert.False(sorter.IsLearning);
        Assert.Empty(sorter.Units());
    }
}
