using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Simulation;
using Rig.Simulation.Arrays;
using Rig.Simulation.Retina;

namespace Rig.Tests.Tissues;

public sealed class TissueComparisonTests
{
    [Fact]
    [Long]
    public void RealisticTissue_BesideTheRealRecordings_HasTheirMedians()
    {
        var recordings = new RealTissue(TestData.Real("."));
        var real = recordings.Measure();
        var simulated = SimulatedSample.Measure(recordings, seed: 7);

        foreach (var (ofReal, ofSimulated) in real.Distributions.Zip(simulated.Distributions))
        {
            // The lobe is small in somatic units and large in axonal ones, so the share of those stands for it below.
            if (ofReal.Name.StartsWith("Lobe", StringComparison.Ordinal))
                continue;

            // Firing depends on the stimulus, which differs between the real sets.
            var isOfFiring = ofReal.Name is "Firing rate (spikes/s)" or "Share of intervals under 10 ms";
            var mostRatio = isOfFiring ? 1.8 : 1.5;
            var ratio = ofSimulated.Values.Median() / ofReal.Values.Median();
            Assert.True(Math.Max(ratio, 1 / ratio) < mostRatio, $"{ofReal.Name}: {ratio:0.00} times the real median");
        }
        Assert.Equal(AxonalShare(real), AxonalShare(simulated), tolerance: 0.25);

        for (var hz = 500; hz <= 3000; hz += 500)
        {
            var bin = (int)(hz / TissueMeasures.SpectrumStepHz);
            Assert.Equal(real.SpectrumDb[bin], simulated.SpectrumDb[bin], tolerance: 4);
        }
        Assert.InRange(simulated.SpectrumDb[^1], -13, -4);
    }

    [Fact]
    [Long]
    public void SyntheticArray_Realistic_ShowsEachCellAtTheDepthChannelAndTimesThatItReports()
    {
        const double rateHz = 18_000;
        var array = SyntheticArray.Realistic(Grid(side: 6), rateHz, cells: 25, seed: 3);
        var spikes = new List<(int Cell, long Sample)>();
        var channels = SimulatedSample.Record(array, seconds: 8, (cell, sample) => spikes.Add((cell, sample)));
        var filtered = Array.ConvertAll(channels, channel => TissueMeasures.Filtered(channel, rateHz));

        var ratios = new List<double>();
        foreach (var cell in spikes.Where(spike => spike.Sample < 7.9 * rateHz).GroupBy(spike => spike.Cell))
        {
            var voltage = filtered[array.BestChannels[cell.Key]];
            var troughUv = -Enumerable.Range(-2, 5).Min(lag => cell.Average(spike => voltage[spike.Sample + lag]));
            ratios.Add(troughUv / TissueMeasures.RobustSd(voltage) / array.TroughsSd[cell.Key]);
        }
        Assert.Equal(25, ratios.Count);
        Assert.InRange(ratios.Median(), 0.85, 1.15);
        Assert.All(ratios, ratio => Assert.InRange(ratio, 0.6, 1.4));
    }

    [Fact]
    public void SyntheticArray_RealisticInBlocksOfAnySize_GivesTheSameSamplesAndAllocatesNothing()
    {
        var whole = new SampleBlock(channels: 25, capacity: 7000);
        SyntheticArray.Realistic(Grid(side: 5), 10_000, cells: 10, seed: 1).Next(whole);

        var array = SyntheticArray.Realistic(Grid(side: 5), 10_000, cells: 10, seed: 1);
        var block = new SampleBlock(channels: 25, capacity: 7);
        while (block.EndSample < whole.EndSample)
            array.Next(block);
        Assert.Equal(whole.Buffer[^block.Buffer.Length..], block.Buffer);
        Assert.Equal(0, Allocations.Of(() => array.Next(whole)));
    }

    [Fact]
    public void Mosaics_CellsOfOneType_KeepTheirDistanceWhileOthersDoNot()
    {
        var cells = Mosaics.Draw([CellKind.Linear, CellKind.Subunit], radiusUm: 700, new SeededRandom(1));
        double CloseShare(bool isSameType) =>
            cells.Average(cell =>
                cells.Exists(other =>
                    other != cell && other.Type == cell.Type == isSameType && other.Soma.DistanceTo(cell.Soma) < 35
                )
                    ? 1
                    : 0
            );

        Assert.Equal(4, cells.CountBy(cell => cell.Type).Count());
        Assert.InRange(CloseShare(isSameType: true), 0, 0.05);
        Assert.InRange(CloseShare(isSameType: false), 0.5, 1);
    }

    [Theory]
    [InlineData(TissueKind.Clean, -0.012, 0.012)]
    [InlineData(TissueKind.Realistic, 0.015, 0.4)]
    public void Retina_UnderSteadyLight_CorrelatesNeighboursOnlyIfRealistic(TissueKind tissue, double low, double high)
    {
        var lit = new LitRetina(tissue, somata: new PointUm[24], seed: 2);
        lit.Show(new double[(int)(80 * TissueMeasures.FlickerHz)]);
        var counts = new List<double[]>();
        foreach (var spikes in lit.SpikesSeconds.Where((_, cell) => lit.Retina.Cells[cell].Type.IsOn))
        {
            counts.Add(new double[1601]);
            spikes.ForEach(seconds => counts[^1][(int)(seconds / 0.05)]++);
        }

        var pairs = counts.SelectMany((one, i) => counts.Take(i).Select(other => Correlation.Pearson(one, other)));
        Assert.InRange(pairs.Average(), low, high);
    }

    [Fact]
    public void ArrayCell_HoursLater_HasRunDownAndMoved()
    {
        var geometry = new ArrayGeometry(Grid(side: 5), SampleRateHz: 20_000);
        var tissue = RealisticCells.Draw(geometry, new SimulationSettings { Cells = 20 }, new SeededRandom(4));
        double Size(ArrayCell cell, double ageSeconds)
        {
            var coming = new ComingSamples(channels: 25, geometry.SampleRateHz);
            cell.Fire(coming, elapsedSamples: 0, ageSeconds, tissue.Slide);
            return -Enumerable.Range(0, coming.Rows).Min(row => coming.Row(row)[cell.BestChannel]);
        }

        var keptShares = tissue.Cells.Take(20).Select(cell => 1 / Size(cell, 0) * Size(cell, ageSeconds: 4 * 3600));
        Assert.InRange(keptShares.Median(), 0.4, 0.6);
        var slidesUm = Enumerable.Range(0, 30).Select(minute => tissue.Slide.At(60 * minute).DistanceTo(default));
        Assert.InRange(slidesUm.Max(), 3, 18);
    }

    private static double AxonalShare(TissueSample sample) => sample.Units.Average(unit => unit.IsAxonal ? 1 : 0);

    private static PointUm[] Grid(int side) =>
        [.. Enumerable.Range(0, side * side).Select(i => new PointUm(60 * (i % side), 60 * (i / side)))];
}
