using Rig.Core;
using Rig.Core.Devices;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Signals.Detection;

namespace Rig.Tests.Learning;

/// <summary>The way of the learning time's spikes through the analysis.</summary>
public sealed class HeldSpikesTests
{
    private const int BlockSamples = 10;

    [Fact]
    public void Log_OfARunThatBeginsDuringTheLearning_HasItsOwnSpikesOnceAndLabelled()
    {
        using var rig = new AnalysedArray(seed: 21);
        rig.Run(3);
        rig.Analysis.BeginRun(rig.Log.Clear);
        rig.Run(3);

        // The console's rates, marks and audio are made from these.
        var shown = rig.Analysis.SpikesSince(5 * AnalysedArray.RateHz);
        Assert.InRange(shown.Count, 60, 160);
        Assert.Empty(rig.Spikes);

        rig.Run(3);
        rig.Analysis.EndRun();
        Assert.InRange(rig.Spikes.First().Sample, 3 * AnalysedArray.RateHz, 3.2 * AnalysedArray.RateHz);
        for (var cell = 0; cell < AnalysedArray.Cells; cell++)
            Assert.InRange(rig.BestUnit(cell, fromSeconds: 3, toSeconds: 8).Accuracy, 0.85, 1);
        Assert.Equal(rig.Spikes, rig.Analysis.SpikesSince(3 * AnalysedArray.RateHz));
    }

    [Fact]
    public void StartUnitsOver_DuringTheLearning_LogsTheOldTissuesSpikesWithoutUnits()
    {
        using var rig = new AnalysedArray(seed: 22);
        rig.Run(2);
        var before = rig.Analysis.SpikesSince(0);
        rig.Analysis.StartUnitsOver(null);
        rig.Run(AnalysedArray.LearnSeconds + 0.5);

        Assert.NotEmpty(before);
        Assert.Equal(before, rig.Spikes.Where(spike => spike.Sample < 2 * AnalysedArray.RateHz));
        Assert.Contains(rig.Spikes, spike => spike.Unit >= 0);
    }

    [Fact]
    public void Images_AreLoggedWhenMadeAndAtTheStartOfALaterRun()
    {
        using var rig = new AnalysedArray(seed: 23);
        rig.Run(22);
        var ids = rig.Analysis.Units.Select(unit => unit.Id).ToList();
        Assert.InRange(ids.Count, AnalysedArray.Cells, int.MaxValue);
        Assert.Equal(ids, rig.Log.OfType<UnitImage>().Select(image => image.Unit).Order());

        rig.Analysis.BeginRun(rig.Log.Clear);
        Assert.Equal(ids, rig.Log.OfType<UnitImage>().Select(image => image.Unit).Order());
        rig.Analysis.StartUnitsOver(null);
        Assert.Null(rig.Analysis.ImageOf(ids[0]));
    }

    [Fact]
    public void SavedUnits_KeepEachUnitsRateAndErrors()
    {
        using var rig = new AnalysedArray(seed: 24);
        rig.Run(AnalysedArray.LearnSeconds + 1);
        var format = new SnapshotFormat(rig.Layout, new DetectorOptions());
        var learnt = format.Read(rig.Analysis.SavedUnits!).Sorted!;
        Assert.InRange(learnt.Units.Max(unit => unit.RateHz), 15, 30);

        var unit = learnt.Units[0] with { ConfusedShare = 0.25, Contamination = 0.125 };
        var bytes = format.Write(new UnitSnapshot(learnt with { Units = [unit] }, ActiveElectrodes: null));
        var read = Assert.Single(format.Read(bytes).Sorted!.Units);
        Assert.Equal((0.25, 0.125), (read.ConfusedShare, read.Contamination));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Feed_OnTheWallClock_TakesBlocksWhileTheLearningTimeIsLabelled(bool isEndedWithoutSamples)
    {
        using var finder = new SlowLabeller();
        var feed = new SpikeFeed(finder, sampleRateHz: 10_000, isRealTime: true);
        var block = new SampleBlock(channels: 1, BlockSamples) { Count = BlockSamples };
        short blocks = 0;
        SpikeFeed.Findings Next()
        {
            block.FirstSample = blocks * BlockSamples;
            block.Buffer[0] = blocks++;
            return feed.Process(block, isListDue: false);
        }

        while (blocks < 500)
            Assert.Equal(SortingStage.Learning, Next().Stage);
        finder.MayFinish.Set();
        var found = isEndedWithoutSamples ? feed.EndLearning() : Next();
        while (found.Stage == SortingStage.Learning)
        {
            Thread.Sleep(10);
            found = Next();
        }

        Assert.Equal(SortingStage.JustLearnt, found.Stage);
        var expected = Enumerable.Range(0, blocks).Select(i => new Spike(i * BlockSamples, 0, AmplitudeUv: i, Unit: 0));
        Assert.Equal(expected, found.Spikes.ToArray());
    }

    [Fact]
    public void PackedSpikes_JoinedThinnedAndRenamed_MatchAPlainList()
    {
        // The parts have long silences, more spikes than one block holds, and none at all.
        Spike At(long sample, int unit) => new(sample, PackedSpikes.NoChannel, float.NaN, unit);
        List<IReadOnlyList<Spike>> parts =
        [
            [.. Enumerable.Range(0, 50).Select(i => At(5_000_000_000 + (i * i * 40), (i % 3) - 1))],
            [],
            [.. Enumerable.Range(0, 140_000).Select(i => At(6_000_000_000 + (i / 4), i))],
        ];
        static bool IsKept(Spike spike) => spike.Unit is not (1 or 70_000);

        var joined = PackedSpikes.Join(parts.ConvertAll(part => (IReadOnlyList<Spike>)PackedSpikes.Of(part)));
        var thinned = PackedSpikes.Where(joined, IsKept);
        var packed = Assert.IsType<PackedSpikes>(PackedSpikes.Renamed(thinned, id => id / 2));

        var expected = parts.SelectMany(part => part).Where(IsKept).Select(spike => At(spike.Sample, spike.Unit / 2));
        Assert.True(expected.SequenceEqual(packed));
        Assert.True(expected.SequenceEqual(Enumerable.Range(0, packed.Count).Select(index => packed[index])));
    }

    /// <summary>Finds one spike a block, as large as its first sample. Its learning ends only when it is let.</summary>
    private sealed class SlowLabeller : ISpikeFinder, IDisposable
    {
        private readonly List<Spike> held = [];

        public event Action<ChannelChange>? ChannelChanged
        {
            add { }
            remove { }
        }

        public ManualResetEventSlim MayFinish { get; } = new();

        public long CompleteSample => 0;

        public int ClippingChannels => 0;

        public bool IsLearning { get; private set; } = true;

        public long LearningSamplesLeft => (20 - held.Count) * BlockSamples;

        public ReadOnlySpan<Spike> Process(SampleBlock block)
        {
            held.Add(new Spike(block.FirstSample, Channel: 0, block.Buffer[0], Unit: 0));
            if (IsLearning)
                return [];
            var spikes = held.ToArray();
            held.Clear();
            return spikes;
        }

        public ReadOnlySpan<Spike> ProcessAndEndLearning(SampleBlock block)
        {
            Assert.True(MayFinish.Wait(TimeSpan.FromSeconds(30)), "The labelling held up the analysis.");
            IsLearning = false;
            return Process(block);
        }

        public IReadOnlyList<Unit> Units() => [];

        public double? Threshold(int channel) => null;

        public void Dispose() => MayFinish.Dispose();
    }
}
