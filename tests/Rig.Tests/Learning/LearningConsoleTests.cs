using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Tests.Operator;

namespace Rig.Tests.Learning;

[Long]
public sealed class LearningConsoleTests
{
    [Fact]
    public async Task Console_DuringTheLearning_SaysWhoWaitsAndKeepsAStoppedRunsLabels()
    {
        using var rig = new ServedRig(lab =>
        {
            var path = SmallRig.Write(lab, cells: 3);
            File.WriteAllText(path, File.ReadAllText(path).Replace("learn_s = 4", "learn_s = 3000"));
            return path;
        });

        // A search waits. It is not saved, so its end leaves the learning to go on.
        await rig.Post("start", new { name = "find-size", record = false });
        await rig.Until(state => ((string)state["step"]!).Contains("the sorter is learning"));
        await rig.Post("stop");
        var stopped = await rig.Until(state => (string?)state["status"] == "idle");
        Assert.Empty(stopped["units"]!.AsArray());

        await rig.Post("start", new { name = "checkerboard-noise", record = true });
        await rig.Until(state => (double?)state["progress"] > 7.0 / 300);
        await rig.Post("stop");
        var ended = await rig.Until(state => (string?)state["status"] == "idle");

        var recording = Recording.Open(Assert.Single(rig.RunFolders));
        Assert.Equal(RunOutcome.Stopped, recording.End!.Outcome);
        var spikes = recording.ReadSpikes().ToList();
        Assert.InRange(spikes[0].Sample - recording.FirstSample, -10_000, 20_000);
        Assert.InRange(spikes.Count(spike => spike.Unit >= 0), Math.Max(50, 0.7 * spikes.Count), spikes.Count);
        Assert.All(ended["units"]!.AsArray(), unit => Assert.InRange((double)unit!["missed_share"]!, 0, 1));

        // An image takes 120 spikes or 30 s, and the noise brings the spikes sooner.
        await rig.Post("start", new { name = "checkerboard-noise", record = false });
        var target = recording.Units.MaxBy(unit => recording.SpikeCounts.GetValueOrDefault(unit.Id))!.Id;
        await rig.Post("target", new { unit = target });
        await rig.Until(state => state.Texts("figures", "title").Contains($"Electrical image of unit {target}"));
    }
}
