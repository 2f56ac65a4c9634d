using Rig.Core;
using Rig.Core.Generators;
using Rig.Signals.Detection;

namespace Rig.Tests.Signals;

public class DetectorTests
{
    /// <summary>Above what noise reaches in these traces, so that every event can be accounted for.</summary>
    private static readonly DetectorOptions Strict = new() { ThresholdSd = 6 };

    [Theory]
    [InlineData(1, 7000, 60)]
    [InlineData(60, 10_000, 200)]
    [InlineData(60, 25_000, 100)]
    [InlineData(49, 18_000, 42)]
    [InlineData(16, 40_000, 42)]
    public void Process_KnownSpikes_GivesOneEventEachAtTheTrough(int channels, double rateHz, double pitchUm)
    {
        const int Traces = 15;
        const int SpikesPerTrace = 20;
        var withinSamples = (int)Math.Ceiling(0.0001 * rateHz);
        var random = new SeededRandom(2);
        var extraEvents = 0;
        for (var seed = 0; seed < Traces; seed++)
        {
            var trace = new DetectionTrace(channels, 0.4, rateHz, pitchUm, seed);
            var truth = Enumerable
                .Range(0, SpikesPerTrace)
                .Select(i => ((int)((0.035 + (0.017 * i)) * rateHz), random.Below(channels)))
                .ToArray();
            foreach (var (sample, channel) in truth)
                trace.AddSpike(sample, channel, random.Uniform(200, 500));

            var events = trace.Detect(trace.Detector(Strict));
            var large = events.FindAll(spike => spike.AmplitudeUv <= -80);
            AssertFinds(truth, large, withinSamples);
            extraEvents += events.Count - large.Count;
        }

        // Noise on the tail of the filter's ringing gives a small extra event after up to 0.7% of these spikes.
        Assert.InRange(extraEvents, 0, 0.03 * Traces * SpikesPerTrace);
    }

    [Fact]
    public void Process_SpikesApartInSpaceOrTime_StaySeparate()
    {
        var trace = new DetectionTrace(64, 0.1);
        (int, int)[] truth = [(1000, 0), (1003, 4), (1500, 20), (1550, 20)];
        foreach (var (sample, channel) in truth)
            trace.AddSpike(sample, channel, 200);

        AssertFinds(truth, trace.Detect(trace.Detector(Strict)));
    }

    [Theory]
    [InlineData(128, 1, 0)]
    [InlineData(256, 3, 1)]
    [InlineData(256, 70, 0)]
    [InlineData(512, 25, 5)]
    [InlineData(512, 5000, 0)]
    public void Process_AnyBlockSizeAndWidth_GivesIdenticalSpikes(int vectorBits, int largestBlock, int extraChannels)
    {
        var trace = Eventful();
        var random = new SeededRandom(3);
        var expected = trace.Detect(trace.Detector(), () => trace.Length);

        var actual = trace.Detect(
            trace.Detector(null, vectorBits),
            () => 1 + random.Below(largestBlock),
            extraChannels
        );

        Assert.True(expected.Count > 80);
        Assert.Equal(expected, actual);
    }

    [Fact]
    public void CompleteSample_EveryBlock_BoundsLaterSpikesAndLagsUnderHalfAMillisecond()
    {
        var trace = Eventful();
        var detector = trace.Detector();
        long last = 0;
        for (var t = 0; t < trace.Length; t += 5)
        {
            var promised = detector.CompleteSample;
            foreach (var spike in detector.Process(trace.Block(t, t + 5)))
            {
                Assert.InRange(spike.Sample, Math.Max(last, promised), detector.CompleteSample - 1);
                last = spike.Sample;
            }
            Assert.InRange(detector.CompleteSample, t + 5 - 10, t + 5);
        }
        Assert.True(last > 0);
    }

    [Fact]
    public void Flush_SpikeAtTheVeryEnd_ReturnsIt()
    {
        var trace = new DetectionTrace(4, 0.05);
        trace.AddSpike(trace.Length - 4, 2, 300);
        var detector = trace.Detector(Strict);

        Assert.Equal(0, detector.Process(trace.Block(0, trace.Length)).Length);
        AssertFinds([(trace.Length - 4, 2)], [.. detector.Flush()]);
        Assert.Equal(trace.Length, detector.CompleteSample);
    }

    [Fact]
    public void Process_OnceCompiled_DoesNotAllocate()
    {
        var trace = Eventful();
        var blocks = Enumerable
            .Range(0, trace.Length / 20)
            .Where(i => i != 99)
            .Select(i => trace.Block(20 * i, 20 * (i + 1)))
            .ToArray();
        long Allocated(SpikeDetector detector)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            foreach (var block in blocks)
                detector.Process(block);
            detector.Flush();
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated(trace.Detector());
        Assert.Equal(0, Allocated(trace.Detector()));
    }

    [Fact]
    public void Process_ArtefactOnEveryElectrode_IsRemovedByTheReference()
    {
        var trace = new DetectionTrace(40, 0.1);
        for (var c = 0; c < 40; c++)
            trace.Change(c, 1000, 1010, (_, uv) => uv - 500);

        Assert.Empty(trace.Detect(trace.Detector(Strict)));
        Assert.NotEmpty(trace.Detect(trace.Detector(Strict with { CommonReference = false })));
    }

    [Fact]
    public void Process_GapWithNewOffsets_MakesNoFalseSpikes()
    {
        DetectionTrace before = new(40, 0.1),
            after = new(40, 0.2, seed: 2);
        before.AddSpike(1996, 7, 300);
        after.AddSpike(3060, 9, 300);
        var detector = before.Detector(Strict);

        List<Spike> spikes = [.. detector.Process(before.Block(0, 2000))];
        spikes.AddRange(detector.Process(after.Block(3001, 4000)));

        AssertFinds([(1996, 7), (3060, 9)], spikes);
        Assert.Throws<ArgumentOutOfRangeException>(() => detector.Process(after.Block(3500, 3600)).Length);
    }

    [Fact]
    public void NoiseUv_NoiseDoublesSlowly_FollowsWithoutFalseSpikes()
    {
        var trace = new DetectionTrace(2, 14, 10_000);
        var random = new SeededRandom(4);
        trace.Change(1, 0, trace.Length, (t, _) => Math.Min(20, 10 + (t / 10_000.0)) * random.Gaussian());
        var detector = trace.Detector(Strict);

        Assert.Empty(trace.Detect(detector));
        Assert.Equal(2, detector.NoiseUv(1) / detector.NoiseUv(0), 0.12);
    }

    [Fact]
    public void NoiseUv_NoiseJumpsTenfold_IsLearntAfreshWithinSixtyMilliseconds()
    {
        var trace = new DetectionTrace(2, 1);
        var random = new SeededRandom(5);
        trace.Change(1, 10_000, trace.Length, (_, uv) => uv + (99.5 * random.Gaussian()));
        var detector = trace.Detector(Strict);

        Assert.DoesNotContain(trace.Detect(detector), spike => spike.Sample > 11_200);
        Assert.Equal(10, detector.NoiseUv(1) / detector.NoiseUv(0), 1.0);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-9000)]
    [InlineData(9000)]
    public void Health_StuckChannel_IsSetAsideAndRecovers(double stuckUv)
    {
        var health = stuckUv == 0 ? ChannelHealth.Dead : ChannelHealth.Saturated;
        var trace = new DetectionTrace(36, 0.3);
        trace.Change(8, health == ChannelHealth.Dead ? 0 : 1013, 3000, (_, _) => stuckUv);
        (int, int)[] truth = [(1030, 30), (2500, 9), (5000, 8)];
        foreach (var (sample, channel) in truth)
            trace.AddSpike(sample, channel, 200);
        trace.Change(8, 2000, 3000, (_, _) => stuckUv);
        var detector = trace.Detector(Strict);

        List<Spike> spikes = [.. detector.Process(trace.Block(0, 3000))];
        Assert.Equal((health, float.PositiveInfinity), (detector.Health(8), detector.ThresholdUv(8)));
        Assert.Equal(ChannelHealth.Good, detector.Health(9));
        spikes.AddRange(detector.Process(trace.Block(3000, trace.Length)));

        Assert.Equal(ChannelHealth.Good, detector.Health(8));
        AssertFinds(truth, spikes);
    }

    [Theory]
    [InlineData(0, 20_000, 300, "number of electrodes")]
    [InlineData(1, double.NaN, 300, "sample rate")]
    [InlineData(1, 20_000, 5000, "low cut-off")]
    public void Constructor_ImpossibleValue_NamesIt(int channels, double rateHz, double lowCutHz, string what)
    {
        var options = new DetectorOptions { LowCutHz = lowCutHz };
        var error = Assert.Throws<InputException>(() => new SpikeDetector(rateHz, 1, new PointUm[channels], options));
        Assert.Contains(what, error.Cause);
    }

    /// <summary>Overlapping spikes, and channels that die, saturate and recover.</summary>
    private static DetectionTrace Eventful()
    {
        var trace = new DetectionTrace(35, 0.25);
        var random = new SeededRandom(6);
        for (var i = 0; i < 150; i++)
            trace.AddSpike(random.Below(trace.Length), random.Below(35), random.Uniform(40, 200));
        trace.Change(3, 700, 2100, (_, _) => 0);
        for (var c = 10; c < 15; c++)
            trace.Change(c, 1500 + (7 * c), 1700, (_, _) => -9000);
        return trace;
    }

    private static void AssertFinds((int Sample, int Channel)[] truth, List<Spike> spikes, int withinSamples = 2)
    {
        Assert.Equal(truth.Select(spike => spike.Channel), spikes.Select(spike => spike.Channel));
        foreach (var (expected, spike) in truth.ZipExactly(spikes))
        {
            Assert.InRange(spike.Sample, expected.Sample - withinSamples, expected.Sample + withinSamples);
            Assert.InRange(spike.AmplitudeUv, -500, -80);
            Assert.Equal(Spike.Unassigned, spike.Unit);
        }
    }
}
