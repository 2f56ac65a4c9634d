using Rig.Core;
using Rig.Experiments.Live;
using Rig.Recordings.Log;

namespace Rig.Tests.Faults;

/// <summary>The frame times and spikes of old trials, which are kept packed.</summary>
public sealed class PackedTrialTests
{
    [Fact]
    public void Pack_AwkwardValues_GivesThemBackExactly()
    {
        double[] frames = [0, -3.25, 166.66666666666666, 166.66666666666666, 7.2e7 + (1 / 3.0), 1e15];
        Spike[] spikes = [new(5, 4095, -80.5f), new(5, -1, float.NaN, 70_000), new(1L << 40, 0, 0, 0)];
        var body = new TrialBody(frames, spikes);

        body.Pack();

        Assert.NotSame(frames, body.FrameSamples);
        Assert.Equal(frames, body.FrameSamples);
        Assert.Equal(spikes, body.Spikes);
    }

    [Fact]
    [Long]
    public void OldTrial_AfterAHundredMore_HasBeenPackedAndIsUnchanged()
    {
        using var folder = new TempFolder();
        var script = folder.Write(
            "old.csx",
            """
            var first = await rig.Wait(1.Seconds());
            var spikes = first.Spikes;
            var frames = Enumerable.Range(0, first.FrameCount).Select(first.FrameSeconds).ToList();
            await rig.Present(Enumerable.Repeat(new Spot(100, 1).For(50.Ms()), 100));
            var isSame = first.Spikes.SequenceEqual(spikes)
                && Enumerable.Range(0, first.FrameCount).Select(first.FrameSeconds).SequenceEqual(frames);
            return new[] { isSame, ReferenceEquals(first.Spikes, spikes) };
            """
        );

        var recording = SmallRig.Run(folder, script, SmallPatchRig.Write(folder, umPerPx: 24));

        Assert.Equal("[true,false]", recording.All<StepEnded>().Single().ResultJson);
    }
}
