using Rig.Core;
using Rig.Core.Rigs;
using Rig.Signals.Detection;

namespace Rig.Tests.Signals;

public class PipetteSpikeTests
{
    public static MatrixTheoryData<string, int, int> Cells =>
        new(["monophasic", "biphasic", "triphasic", "fast-spiking", "pyramidal"], [10_000, 50_000], [-1, 1]);

    public static MatrixTheoryData<string, int, int> Artefacts =>
        new(["step", "bridge", "transient", "fast transient", "synaptic"], [10_000, 50_000], [30, 500]);

    [Theory]
    [MemberData(nameof(Cells))]
    public void Process_ShrinkingBurstsOnAFadingSeal_GivesOneEventForEachSpike(string shape, int rateHz, int sign)
    {
        var trace = Bursts(shape, rateHz, sign * (shape == "pyramidal" ? 600 : 100));
        AssertFound(trace, Live(trace.Samples, rateHz, blockSamples: 64), rateHz);
        AssertFound(trace, PatchSpikeDetector.Detect(trace.Samples, rateHz), rateHz);
    }

    [Theory]
    [MemberData(nameof(Artefacts))]
    public void Detect_StepsTransientsAndSynapticEvents_FindsNothing(string shape, int rateHz, int sizeSd)
    {
        var trace = new PipetteTrace(rateHz, seconds: 1.5, seed: sizeSd);
        for (var edge = 0; edge < 12; edge++)
        {
            var sign = shape == "synaptic" || edge % 2 == 0 ? -1 : 1;
            trace.Add(0.1 + (0.11 * edge), PipetteTrace.Shape(shape), sign * sizeSd, lengthMs: 1500);
        }
        Assert.Empty(PatchSpikeDetector.Detect(trace.Samples, rateHz));
    }

    [Fact]
    public void Process_SpikesAmongLargerTransients_FindsOnlyTheSpikes()
    {
        var trace = Bursts("biphasic", 20_000, size: -60);
        for (var edge = 0; edge < 10; edge++)
            trace.Add(0.06 + (0.15 * edge), PipetteTrace.Shape("transient"), edge % 2 == 0 ? -900 : 900, 2000);
        AssertFound(trace, Live(trace.Samples, 20_000, blockSamples: 100), 20_000);
    }

    [Fact]
    public void Detect_SpikesThatShrinkAndBroadenInAStep_FindsThemAll()
    {
        var trace = new PipetteTrace(20_000, seconds: 1, seed: 4);
        trace.Add(0.1, PipetteTrace.Shape("bridge"), size: 300, lengthMs: 1000);
        for (var n = 0; n < 30; n++)
        {
            var widening = 1 + (n / 20.0);
            trace.AddSpike(0.13 + (0.02 * n), ms => PipetteTrace.Shape("pyramidal")(ms / widening), 1500 - (30 * n));
        }
        AssertFound(trace, PatchSpikeDetector.Detect(trace.Samples, 20_000), 20_000);
    }

    [Fact]
    public void Process_AnyBlockSize_GivesTheSameSpikes()
    {
        var samples = Bursts("triphasic", 20_000, size: -40).Samples;
        var whole = Live(samples, 20_000, samples.Length);
        Assert.NotEmpty(whole);
        Assert.All([1, 7, 333], blockSamples => Assert.Equal(whole, Live(samples, 20_000, blockSamples)));
    }

    [Fact]
    public void Process_OnceWarm_AllocatesNothing()
    {
        var samples = Bursts("biphasic", 10_000, size: -60).Samples;
        var detector = new PatchSpikeDetector(10_000);
        detector.Process(samples, firstSample: 0);

        var before = GC.GetAllocatedBytesForCurrentThread();
        var found = detector.Process(samples, samples.Length).Length;
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.InRange(found, 50, 51);
    }

    [Fact]
    public void Detect_FlickerOfTheLastBit_FindsNothing()
    {
        var samples = new PipetteTrace(10_000, seconds: 5, seed: 1).Samples;
        Assert.Empty(PatchSpikeDetector.Detect([.. samples.Select(value => MathF.Round(value / 4))], 10_000));
    }

    [Fact]
    public void Level_WithTheOperatorsSettings_IsThose()
    {
        var options = new PatchSpikeOptions { Polarity = SpikePolarity.Positive, Threshold = 25 };
        var detector = new PatchSpikeDetector(10_000, options);
        detector.Process(Bursts("biphasic", 10_000, size: -100).Samples, firstSample: 0);
        Assert.Equal(25, detector.Level);
    }

    /// <summary>Ten bursts of five spikes, which halve within each burst and again over the whole trace.</summary>
    private static PipetteTrace Bursts(string shape, int rateHz, double size)
    {
        var trace = new PipetteTrace(rateHz, seconds: 1.7, seed: rateHz + (int)size);
        trace.AddDriftAndHum();
        var intervalSeconds = shape == "pyramidal" ? 0.008 : 0.004;
        for (var burst = 0; burst < 10; burst++)
        {
            for (var n = 0; n < 5; n++)
            {
                var scale = Math.Pow(0.5, (n / 4.0) + (burst / 9.0));
                trace.AddSpike(0.1 + (0.15 * burst) + (intervalSeconds * n), PipetteTrace.Shape(shape), size * scale);
            }
        }
        return trace;
    }

    /// <summary>
    /// Also checks that the detector is never more than 6 ms behind, and keeps its word on what is complete.
    /// </summary>
    private static List<Spike> Live(float[] samples, int rateHz, int blockSamples)
    {
        var detector = new PatchSpikeDetector(rateHz);
        List<Spike> found = [];
        for (var first = 0; first < samples.Length; first += blockSamples)
        {
            var end = Math.Min(samples.Length, first + blockSamples);
            var wasComplete = detector.CompleteSample;
            var spikes = detector.Process(samples.AsSpan(first..end), first).ToArray();
            Assert.DoesNotContain(spikes, spike => spike.Sample < wasComplete);
            Assert.InRange(end - detector.CompleteSample, 0, 0.006 * rateHz);
            found.AddRange(spikes);
        }
        return found;
    }

    private static void AssertFound(PipetteTrace trace, IReadOnlyList<Spike> found, int rateHz)
    {
        var missed = trace
            .Spikes.Index()
            .Where(top => found.All(spike => Math.Abs(spike.Sample - top.Item) > 4e-4 * rateHz));
        Assert.Empty(missed);
        Assert.Equal(trace.Spikes.Count, found.Count);
    }
}
