using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Signals.Sorting;

namespace Rig.Tests.Signals;

public class SorterTests
{
    private const int RateHz = 20_000;
    private const double LearnSeconds = 6;

    // This gives each cell about 300 spikes. With 120, cells that share electrodes are often learnt badly.
    private const double LongLearnSeconds = 15;
    private static readonly PointUm[] Grid =
    [
        .. Enumerable.Range(0, 9).Select(i => new PointUm(60 * (i % 3), 60 * (i / 3))),
    ];

    private static readonly Cell[] CloseCells =
    [
        new(new(50, 55), 200, 0.12),
        new(new(72, 66), 150, 0.19),
        new(new(30, 90), 180, 0.15),
    ];

    [Fact]
    [Long]
    public void Process_CellsThatShareElectrodes_NearlyAlwaysGetAUnitEachAtTheirPlace()
    {
        const int Runs = 10;
        var cleanRuns = 0;
        for (var seed = 0; seed < Runs; seed++)
        {
            var (sorter, spikes, truth) = Sort(CloseCells, 40, blockSamples: 20, LongLearnSeconds, seed);
            var merged = spikes.ConvertAll(spike => spike with { Unit = FinalId(spike.Unit, sorter) });
            var matches = truth.Select(train => Best(train, merged, LongLearnSeconds)).ToList();
            var goodIds = sorter.Units().Where(unit => unit.IsGood).Select(unit => unit.Id);
            var hasUnitEach = goodIds.Order().SequenceEqual(matches.Select(match => match.Id).Order());
            if (hasUnitEach && matches.TrueForAll(match => match.Accuracy >= 0.95))
                cleanRuns++;

            foreach (var (index, cell) in CloseCells.Index())
            {
                var unit = sorter.Units().Single(unit => unit.Id == matches[index].Id);
                Assert.InRange(unit.Position.DistanceTo(cell.At), 0, 18);
            }

            var whileLearning = spikes.FindAll(spike => spike.Sample < 0.8 * LongLearnSeconds * RateHz);
            Assert.True(whileLearning.Count > 100);
            Assert.All(whileLearning, spike => Assert.Equal(Spike.Unassigned, spike.Unit));
            Assert.Equal(spikes.OrderBy(spike => spike.Sample), spikes);
        }

        // A cell is split between two units in about 1 run of 70.
        Assert.InRange(cleanRuns, Runs - 2, Runs);
    }

    [Fact]
    public void Process_AnotherBlockSize_GivesTheSameSpikesAtAlmostTheSameTimes()
    {
        for (var seed = 0; seed < 5; seed++)
        {
            var expected = Sort(CloseCells, 14, blockSamples: 20, seed: seed).Spikes;
            var actual = Sort(CloseCells, 14, blockSamples: 333, seed: seed).Spikes;
            Assert.True(expected.Count(spike => spike.Unit != Spike.Unassigned) > 300);
            Assert.Equal(expected.Count, actual.Count);

            // A fit cannot move a spike back into time already reported as complete, which depends on the blocks.
            // It moves the second of two spikes furthest, by up to 0.4 ms. About 1 spike in 1,000 is held back.
            var pairs = expected.OrderBy(spike => spike.Unit).Zip(actual.OrderBy(spike => spike.Unit)).ToList();
            Assert.InRange(pairs.Count(pair => pair.First != pair.Second), 0, 0.01 * pairs.Count);
            foreach (var (first, second) in pairs)
            {
                Assert.Equal(first, second with { Sample = first.Sample });
                Assert.Equal(first.Sample, second.Sample, 0.4e-3 * RateHz);
            }
        }
    }

    [Fact]
    public void Process_SpikesThatCollide_AreMostlyBothLabelled()
    {
        // After the learning, each spike of the second cell falls within 0.6 ms of one of the first.
        Cell[] cells =
        [
            new(new(45, 60), 220, 0.13),
            new(new(85, 70), 170, 0.18) { FollowsFirstFromS = LongLearnSeconds },
        ];
        var (_, spikes, truth) = Sort(cells, 40, learnSeconds: LongLearnSeconds);
        Assert.All(truth, train => Assert.InRange(Best(train, spikes, LongLearnSeconds).Accuracy, 0.75, 1));
    }

    [Fact]
    public void Process_CellThatHalvesInSize_KeepsItsIdAndIsMarkedUnsteady()
    {
        var (sorter, spikes, truth) = Sort([new(new(60, 50), 300, 0.15) { RateHz = 60, FinalScale = 0.35 }], 60);
        Assert.InRange(Best(truth[0], spikes, LearnSeconds).Accuracy, 0.98, 1);
        Assert.InRange(Assert.Single(sorter.Units()).Stability, 0.35, 0.55);
    }

    [Fact]
    public void Process_CellThatStartsLate_GetsANewIdAndThenKeepsToIt()
    {
        var (_, spikes, truth) = Sort([new(new(50, 55), 200, 0.12), new(new(75, 70), 170, 0.2) { StartS = 9 }], 22);
        var (early, late) = (Best(truth[0], spikes, 16), Best(truth[1], spikes, 16));
        Assert.Equal((0, 1), (early.Id, late.Id));
        Assert.InRange(Math.Min(early.Accuracy, late.Accuracy), 0.96, 1);
    }

    [Fact]
    [Long]
    public void Units_TwoCellsWithOneWaveform_AreNotGoodIfTheyMakeOneUnit()
    {
        var cell = new Cell(new(60, 50), 200, 0.15) { RateHz = 60 };
        List<SortedUnit> loneUnits = [];
        for (var seed = 0; seed < 24; seed++)
        {
            var units = Sort([cell, cell], 14, seed: seed).Sorter.Units();
            Assert.True(units.Max(unit => unit.Spikes) > 0.8 * units.Sum(unit => unit.Spikes));
            if (units.Count == 1)
                loneUnits.Add(units[0]);
        }

        // In about a third of runs, overlapping spikes get a unit of their own, which hides the short intervals.
        Assert.InRange(loneUnits.Count, 8, 24);

        // Each cell fires 51 times a second, so about 5% of intervals are from 0.4 to 1.5 ms. Some are missed.
        Assert.InRange(loneUnits.Average(unit => unit.RefractoryViolations), 0.025, 0.06);
        Assert.InRange(loneUnits.Count(unit => unit.IsGood), 0, 1);
    }

    /// <summary>The id that a unit's spikes have once the merges are applied, as when a recording is read.</summary>
    private static int FinalId(int id, SpikeSorter sorter) =>
        sorter.MergedInto.TryGetValue(id, out var older) ? FinalId(older, sorter) : id;

    private static (int Id, double Accuracy) Best(List<double> truth, List<Spike> spikes, double fromSeconds)
    {
        var train = truth.FindAll(sample => sample > fromSeconds * RateHz);
        return spikes
            .Where(spike => spike.Unit >= 0 && spike.Sample > fromSeconds * RateHz)
            .GroupBy(spike => spike.Unit)
            .Select(unit =>
            {
                var hits = train.Count(sample => unit.Any(spike => Math.Abs(spike.Sample - sample) <= RateHz / 4000));
                return (Id: unit.Key, Accuracy: (double)hits / (train.Count + unit.Count() - hits));
            })
            .MaxBy(unit => unit.Accuracy);
    }

    private static (SpikeSorter Sorter, List<Spike> Spikes, List<double>[] Truth) Sort(
        Cell[] cells,
        int seconds,
        int blockSamples = 200,
        double learnSeconds = LearnSeconds,
        int seed = 1
    )
    {
        var random = new SeededRandom(seed);
        var noise = Enumerable.Range(0, 65_521).Select(_ => (float)(10 * random.Gaussian())).ToArray();
        var uv = Enumerable
            .Range(0, seconds * RateHz * Grid.Length)
            .Select(_ => noise[random.Below(noise.Length)])
            .ToArray();
        var truth = new List<double>[cells.Length];
        foreach (var (index, cell) in cells.Index())
        {
            truth[index] = [];
            for (
                var t = cell.StartS + 0.1;
                t < Math.Min(seconds - 0.1, cell.FollowsFirstFromS);
                t += 0.003 + (random.Exponential() / cell.RateHz)
            )
                truth[index].Add(t * RateHz);
            truth[index]
                .AddRange([
                    .. truth[0]
                        .Where(sample => sample > cell.FollowsFirstFromS * RateHz)
                        .Select(sample => sample + (random.Uniform(-0.6e-3, 0.6e-3) * RateHz)),
                ]);
            foreach (var trough in truth[index])
            {
                var size =
                    cell.PeakUv
                    * double.Lerp(1, cell.FinalScale, trough / RateHz / seconds)
                    * random.Uniform(0.88, 1.05);
                for (var sample = (int)trough - 20; sample < trough + 50; sample++)
                {
                    var widths = 1000 * (sample - trough) / RateHz / cell.WidthMs;
                    var wave =
                        size * ((0.3 * Math.Exp(-Math.Pow(widths - 3.5, 2) / 9)) - Math.Exp(-widths * widths / 2));
                    foreach (var (channel, place) in Grid.Index())
                        uv[(sample * Grid.Length) + channel] += (float)(
                            wave * Math.Exp(-place.DistanceTo(cell.At) / 45)
                        );
                }
            }
        }
        var (sorter, spikes, block) = (
            new SpikeSorter(RateHz, 0.25, Grid, learnSeconds),
            new List<Spike>(),
            new SampleBlock(Grid.Length, blockSamples)
        );
        while (block.EndSample < seconds * RateHz)
        {
            (block.FirstSample, block.Count) = (
                block.EndSample,
                (int)Math.Min(blockSamples, (seconds * RateHz) - block.EndSample)
            );
            for (var i = 0; i < block.Samples.Length; i++)
                block.Samples[i] = (short)(4 * uv[(block.FirstSample * Grid.Length) + i]);
            var complete = sorter.CompleteSample;
            spikes.AddRange(sorter.Process(block));
            Assert.True(spikes.Count == 0 || spikes[^1].Sample < sorter.CompleteSample);
            Assert.InRange(
                sorter.CompleteSample,
                Math.Max(complete, block.EndSample - (1.6e-3 * RateHz)),
                block.EndSample
            );
        }
        return (sorter, spikes, truth);
    }

    private sealed record Cell(PointUm At, double PeakUv, double WidthMs)
    {
        public double RateHz { get; init; } = 20;

        public double StartS { get; init; }

        public double FinalScale { get; init; } = 1;

        public double FollowsFirstFromS { get; init; } = double.PositiveInfinity;
    }
}
