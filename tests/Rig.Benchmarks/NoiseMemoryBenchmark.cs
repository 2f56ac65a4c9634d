using Rig.Core;
using Rig.Experiments;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Stimuli.Scenes;

namespace Rig.Benchmarks;

/// <summary>Measures what the stretches of a long noise hold until its step ends, with and without packing.</summary>
internal static class NoiseMemoryBenchmark
{
    private const int RateHz = 18_000;
    private const int FrameHz = 60;
    private const int SpikesPerSecond = 15_000;
    private const int Units = 1500;

    /// <summary>An hour of whole spikes would need more memory than many computers have.</summary>
    private const int LongestUnpackedSeconds = 600;

    [Benchmark("noise-memory", "The memory of a noise's spikes, at 15,000 a second. Argument: [minutes=60].")]
    public static void Run(string[] args)
    {
        var seconds = 60 * (args.Length > 0 ? int.Parse(args[0]) : 60);
        Table.Head("Stretches", "Minutes", "Kept (MB)", "Joined, with a merge (MB)", "With a dead channel too (MB)");
        Measure("Times and units only", seconds, stretch => stretch.WithSpikeTimesOnly());
        Measure("Whole spikes", Math.Min(seconds, LongestUnpackedSeconds), stretch => stretch);
    }

    private static void Measure(string name, int seconds, Func<Trial, Trial> keep)
    {
        var bytesBefore = GC.GetTotalMemory(forceFullCollection: true);
        string UsedMb() => $"{(GC.GetTotalMemory(forceFullCollection: true) - bytesBefore) / 1e6:0}";

        var frames = seconds * FrameHz;
        var scene = new Scene(Frames: frames, Background: 0.5f, Layers: []);
        var conditions = new Dictionary<string, object>();
        var epoch = new EpochQueued(Epoch: 0, Step: 0, scene, OnsetFrame: 0, frames, RestFrames: 0, conditions);
        var stretches = Enumerable.Range(0, seconds).Select(second => keep(Stretch(epoch, second))).ToList();
        var keptMb = UsedMb();

        var merge = new UnitList([new Unit(Id: 0, Channel: 0, XUm: 0, YUm: 0, Good: true)])
        {
            MergedInto = new Dictionary<int, int> { [1] = 0 },
        };
        var history = RunHistory.Empty.With(merge);
        var whole = Trial.Join(stretches);
        whole.HistorySource = () => history;
        _ = whole.Spikes;
        var joinedMb = UsedMb();

        history = history.With(new ChannelState(Channel: 0, ChannelCondition.Dead, FromSample: RateHz * seconds / 2));
        var trusted = whole.WithoutSpikesOfFaultyChannels();
        Table.Row(name, seconds / 60, keptMb, joinedMb, UsedMb());
        GC.KeepAlive((stretches, whole, trusted));
    }

    private static Trial Stretch(EpochQueued epoch, int second)
    {
        var frames = Enumerable
            .Range(second * FrameHz, FrameHz + 1)
            .Select(frame => new ShownFrame(frame, 0, frame, (double)frame * RateHz / FrameHz, FrameMarks.Verified));
        var spikes = Enumerable
            .Range(0, SpikesPerSecond)
            .Select(i => new Spike(((long)second * RateHz) + (i * RateHz / SpikesPerSecond), 0, -50, i % Units));
        return new Trial(epoch, [.. frames], framesPerRefresh: 1, 0, spikes.ToArray(), RateHz, timingFault: false);
    }
}
