using Rig.Core.Generators;
using Rig.Signals.Sorting;

namespace Rig.Tests.Signals;

/// <summary>The sorter's tests of whether two trains of spikes are one cell's.</summary>
public class SpikeTimeTests
{
    private const double Seconds = 30;
    private static readonly SpikeTiming Timing = new(20_000);

    [Fact]
    public void Follows_TheLateSpikesOfACellsBursts_IsNearlyAlwaysTrue()
    {
        var follows = CountOfSeeds(random =>
        {
            var spikes = Bursts(random, _ => 1);
            var late = spikes.Skip(2).Where((ms, i) => ms - spikes[i] < 14).ToList();
            return new BurstTest(Timing).Follows(TemplateOf(late).Tally, TemplateOf(spikes.Except(late)).Tally);
        });
        Assert.InRange(follows, 36, 40);
    }

    [Fact]
    public void Follows_TwoBurstingCellsUnderTheSameBriefFlashes_IsNeverTrue()
    {
        static SpikeTally UnderFlashes(SeededRandom random) =>
            TemplateOf(Bursts(random, ms => ms % 200 < 10 ? 1 : 0.005, meanWaitMs: 10)).Tally;

        Assert.Equal(
            0,
            CountOfSeeds(random => new BurstTest(Timing).Follows(UnderFlashes(random), UnderFlashes(random)))
        );
    }

    [Theory]
    [InlineData(0.03, 36, 40)] // An axon, of which each stretch finds 70% of the spikes.
    [InlineData(1.5, 0, 0)] // Two cells that are coupled far more strongly than any real pair.
    public void Echoes_TwoTrainsAtADelay_IsTrueOnlyIfItIsExact(double jitterMs, int fewest, int most)
    {
        var echoes = CountOfSeeds(random =>
        {
            var spikes = Bursts(random, _ => 1);
            List<double> Found() => spikes.FindAll(_ => random.Uniform() < 0.7);
            var later = Found().Select(ms => ms + 1.2 + (jitterMs * random.Gaussian()));
            return new EchoTest(Timing).Echoes(TemplateOf(later), TemplateOf(Found()));
        });
        Assert.InRange(echoes, fewest, most);
    }

    [Fact]
    public void Find_RandomTrains_GivesEveryPairWithinTheLimit()
    {
        var random = new SeededRandom(1);
        var first = Bursts(random, _ => 1).Take(200).ToList();
        List<double> second = [-1000, .. Bursts(random, _ => 1).Take(200)];
        var delays = new SpikeDelays(Timing);

        Assert.Equal(200, delays.Find(TemplateOf(first).Tally, TemplateOf(second).Tally, longestMs: 90, 200));
        Assert.Equal(first.Sum(one => second.Count(other => Math.Abs(one - other) < 90)), delays.Count);
    }

    private static int CountOfSeeds(Func<SeededRandom, bool> test) =>
        Enumerable.Range(1, 40).Count(seed => test(new SeededRandom(seed)));

    /// <summary>The times in ms of bursts of two spikes on average.</summary>
    private static List<double> Bursts(SeededRandom random, Func<double, double> shareOfRate, double meanWaitMs = 200)
    {
        List<double> spikes = [];
        for (var ms = 0.0; ms < 1000 * Seconds; ms += meanWaitMs * random.Exponential())
        {
            for (var goesOn = random.Uniform() < shareOfRate(ms); goesOn; goesOn = random.Uniform() < 0.5)
            {
                spikes.Add(ms);
                ms += random.Uniform(3, 7);
            }
        }
        return spikes;
    }

    private static Template TemplateOf(IEnumerable<double> spikesMs)
    {
        var mean = new SlotRows(new SnippetLayout([default]), channel: 0, length: 8);
        var template = new Template(mean, weight: 1, bornAt: 0, new FeatureStore(channels: 1)) { Energy = 100 };
        foreach (var ms in spikesMs.Order())
            template.Tally.Count(ms * Timing.SamplesPerMs, troughUv: -50, probability: 1, Timing.SamplesPerMs, 0);
        template.Tally.MeanIntervalSamples = 1000 * Seconds * Timing.SamplesPerMs / template.Tally.Spikes;
        return template;
    }
}
