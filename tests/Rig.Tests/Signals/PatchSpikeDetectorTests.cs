using Rig.Core.Files;
using Rig.Core.Generators;
using Rig.Signals.Detection;

namespace Rig.Tests.Signals;

public class PatchSpikeDetectorTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(-0.001)]
    public void Detect_RealSweepsInAnyUnitsAndSign_CountsWithinTwoPercent(double gain)
    {
        var sweeps = NumberTable.Read(TestData.Real("cell-attached/sweeps.txt"), 25_000, 25_000);
        Assert.All(new[] { 98, 78, 78, 86, 74, 34 }.Index(), reference =>
        {
            var spikes = PatchSpikeDetector.Detect(
                [.. sweeps.Row(reference.Index).ToArray().Select(value => (float)(gain * value))],
                10_000
            );
            Assert.Equal(reference.Item, spikes.Length, 0.02 * reference.Item);
            Assert.All(spikes, spike => Assert.True(spike.AmplitudeUv * gain < 0));
        });
    }

    [Theory]
    [InlineData(10_000, -35)]
    [InlineData(20_000, 60)]
    [InlineData(50_000, -800)]
    public void Process_ShrinkingBurstsInAnyBlocks_FindsEachSpikeOnce(int rateHz, double peakSd)
    {
        var random = new SeededRandom(rateHz);
        var trace = Enumerable
            .Range(0, 3 * rateHz)
            .Select(i => (float)(500 + (40 * Math.Sin(20.0 * i / rateHz)) + random.Gaussian()))
            .ToArray();
        var truth = (
            from burst in Enumerable.Range(1, 25)
            from n in Enumerable.Range(0, 5)
            select (Sample: (int)(rateHz * ((0.11 * burst) + (0.004 * n))), Scale: Math.Pow(0.85, n))
        ).ToList();
        foreach (var (sample, scale) in truth)
        {
            for (var i = -rateHz / 1000; i < rateHz / 400; i++)
                trace[sample + i] += (float)(
                    peakSd
                    * scale
                    * (
                        Math.Exp(-Math.Pow(i / (2e-4 * rateHz), 2))
                        - (0.3 * Math.Exp(-Math.Pow((i / (4e-4 * rateHz)) - 1.5, 2)))
                    )
                );
        }
        var (detector, found) = (new PatchSpikeDetector(rateHz), new List<long>());
        for (int first = 0, count; first < trace.Length; first += count)
            found.AddRange(
                detector
                    .Process(trace.AsSpan(first, count = Math.Min(trace.Length - first, 1 + random.Below(200))), first)
                    .ToArray()
                    .Select(spike => spike.Sample)
            );

        Assert.Equal(truth.Count, found.Count);
        Assert.All(truth.ZipExactly(found), pair => Assert.Equal(pair.First.Sample, pair.Second, 2e-4 * rateHz));
    }

    [Fact]
    public void Detect_NoiseOrSilence_FindsNothing()
    {
        var random = new SeededRandom(1);
        Assert.Empty(
            PatchSpikeDetector.Detect([.. Enumerable.Range(0, 200_000).Select(_ => (float)random.Gaussian())], 10_000)
        );
        Assert.Empty(PatchSpikeDetector.Detect(new float[5000], 10_000));
    }
}
