using Rig.Acquisition.Files;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Experiments.Live;
using Rig.Recordings.Log;

namespace Rig.Tests.Experiments;

/// <summary>Channels that are not flat, and count as dead all the same.</summary>
public sealed class ChannelJudgeTests
{
    private const int RateHz = AnalysedArray.RateHz;
    private const int Faulty = 3;

    [Fact]
    public void Channel_FarNoisierForAWhile_IsDeadForAllOfThatAndNamedOnce()
    {
        using var rig = new AnalysedArray(seed: 1);
        var random = new SeededRandom(1);
        var noiseSteps = 150 / rig.Layout.Channels[Faulty].UnitsPerStep;
        rig.Run(2.3);
        rig.Spoil = block => Change(block, (steps, _) => steps + (noiseSteps * random.Gaussian()));
        rig.Run(2);
        rig.Spoil = null;
        rig.Run(2);

        var states = rig.Log.OfType<ChannelState>().ToList();
        Assert.Equal(
            [(Faulty, ChannelCondition.Dead), (Faulty, ChannelCondition.Working)],
            states.Select(state => (state.Channel, state.Condition))
        );
        Assert.InRange(states[0].FromSample, 1.3 * RateHz, 2.3 * RateHz);
        Assert.InRange(states[1].FromSample, 4.3 * RateHz, 5.3 * RateHz);
        Assert.Contains($"count as dead while that lasts: {Faulty}.", Assert.Single(rig.Log.OfType<Note>()).Text);
    }

    [Fact]
    public void Channel_WithMainsHumOrALargeAndBusyCell_StaysWorking()
    {
        using var rig = new AnalysedArray(seed: 1);
        var random = new SeededRandom(1);
        var stepsPerUv = 1 / rig.Layout.Channels[Faulty].UnitsPerStep;
        double HumUv(long sample) => 300 * Math.Sin(Math.Tau * 50 * sample / RateHz);
        double SpikeUv() => random.Below(RateHz / 100) == 0 ? -900 : 0;
        rig.Spoil = block => Change(block, (steps, sample) => steps + (stepsPerUv * (HumUv(sample) + SpikeUv())));

        rig.Run(4);

        Assert.Empty(rig.Log.OfType<ChannelState>());
    }

    [Fact]
    public void Channel_RailedForSeconds_IsDeadFromItsFirstClippedSampleUntilItRecovers()
    {
        using var rig = new AnalysedArray(seed: 1);
        rig.Run(1);
        rig.Spoil = block => Change(block, (_, _) => short.MaxValue);
        rig.Run(3);
        rig.Spoil = null;
        rig.Run(1);

        var history = rig.Log.Aggregate(RunHistory.Empty, (earlier, record) => earlier.With(record));
        var stretch = Assert.Single(history.Channels.Within(Faulty, 0, 5 * RateHz));
        Assert.Equal(Rig.Experiments.TrialFaults.DeadChannel, stretch.Cause);
        Assert.InRange(stretch.From, 0.99 * RateHz, RateHz);
        Assert.InRange(stretch.To, 4 * RateHz, 4.2 * RateHz);
    }

    [Fact]
    public void NoiseWatch_RealTetrode_CallsNoChannelNoisy()
    {
        var file = new FileAcquisition
        {
            Path = TestData.Real("tetrode/voltage.bin"),
            SampleRateHz = 15_000,
            Channels = 4,
            UvPerStep = 0.195,
        };
        using var source = FileSource.Open(file, realTime: false, tell: _ => { }, CancellationToken.None);
        PointUm[] positions = [.. Enumerable.Range(0, 4).Select(channel => new PointUm(50 * channel, 0))];
        var watch = new NoiseWatch(source.Layout with { ElectrodePositions = positions });
        var block = new SampleBlock(source.Layout.Channels.Count, capacity: 150);
        var noisyByWindow = new List<int>();
        while (source.Read(block))
        {
            if (watch.Add(block))
                noisyByWindow.Add(Enumerable.Range(0, 4).Count(watch.IsNoisy));
        }

        Assert.Equal([0], noisyByWindow.Distinct());
    }

    private static void Change(SampleBlock block, Func<short, long, double> newSteps)
    {
        for (var row = 0; row < block.Count; row++)
        {
            ref var steps = ref block.Buffer[(row * block.Channels) + Faulty];
            steps = short.CreateSaturating(newSteps(steps, block.FirstSample + row));
        }
    }
}
