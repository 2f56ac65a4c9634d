using Rig.Experiments;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Tests.DayResults;

namespace Rig.Tests.Faults;

/// <summary>What a log lacks after a kill or damage, and that none of it is read as silence.</summary>
public sealed class KillLossTests : IDisposable
{
    private const double RateHz = 10_000;

    private readonly TempFolder folder = new();

    private string Run => folder["run"];

    public void Dispose() => folder.Dispose();

    [Fact]
    [Long]
    public void Kill_WhileThePhotodiodeIsLost_KeepsTheLastFramesAsUnverified()
    {
        var cables = new VirtualCables(folder);
        using var rig = StartSpots(SmallPatchRig.Write(folder, simulation: cables.Setting, umPerPx: 12));
        cables.Unplug("photodiode");
        KillAfterRecording(rig, seconds: 2.5);

        // No frame's time is settled until it has waited 3 s for the photodiode.
        var recording = Recording.Open(Run);
        var settled = ReadLog().OfType<FrameBatch>().Last().OnsetSamples[^1];
        var unsettled = recording.Frames.Where(frame => frame.OnsetSample > settled).ToList();
        Assert.True(unsettled[^1].OnsetSample - settled > 1.5 * RateHz);
        Assert.True(unsettled[^1].OnsetSample > recording.FirstSample + recording.SampleCount - RateHz);
        Assert.All(unsettled, frame => Assert.False(frame.Marks.HasFlag(FrameMarks.Verified)));
        Assert.All(recording.Frames.Zip(recording.Frames.Skip(1)), pair =>
            Assert.Equal(pair.First.Sequence + 1, pair.Second.Sequence)
        );

        RigCli.Succeed("recover", Run);
        Assert.Equal(recording.Frames, Recording.Open(Run).Frames);
    }

    [Fact]
    [Long]
    public void Kill_WhileTheSorterLearns_SaysThatTheSpikesAreMissingAndCountsNoTrial()
    {
        var path = SmallRig.Write(folder);
        File.WriteAllText(path, File.ReadAllText(path).Replace("learn_s = 4", "learn_s = 300"));
        using var rig = StartSpots(path);
        KillAfterRecording(rig, seconds: 1.5);

        Assert.Contains(
            "The log lacks the spikes of",
            RigCli.Succeed("info", Run, "--json").Json["alarms"]!.ToString()
        );
        Assert.Contains("The log lacks the spikes of", RigCli.Succeed("recover", Run, "--json").Out);
        Assert.Contains("so no fit uses that time", RigCli.Succeed("fit", Run, "--out", folder["fits"]).Error);
        Assert.Equal(["0"], CountedOfTrials().Distinct());

        // The samples are whole, so spikes that were sorted afterwards do count.
        var sortedAfterwards = RecordedTrials.Read(Recording.Open(Run), spikes: []);
        Assert.False(sortedAfterwards.First().HasGap);
    }

    [Fact]
    public void Damage_ToOneRecordOfSpikes_CostsJustItsTrial()
    {
        string[] settings = ["--set", "repeats=3", "--set", "grey_ms=1800"];
        RigCli.Succeed(["run", "spot", "--rig", SmallPatchRig.Write(folder, umPerPx: 12), "--out", Run, .. settings]);
        var second = RecordedTrials.Read(Recording.Open(Run)).ElementAt(1);
        var middleSpike = second.Spikes.MinBy(spike => Math.Abs(spike.Sample - second.OnsetSample - RateHz));

        var records = ReadLog();
        using (var log = File.Create(new RecordingLayout(Run).Log))
        {
            foreach (var record in records)
            {
                var bytes = LogFormat.Encode(record);
                if (record is SpikeBatch batch && batch.Samples.Contains(middleSpike.Sample))
                    bytes[^1] ^= 1;
                log.Write(bytes);
            }
        }

        Assert.Equal(["1", "0", "1"], CountedOfTrials());
    }

    private List<LogRecord> ReadLog()
    {
        using var log = File.OpenRead(new RecordingLayout(Run).Log);
        return [.. LogReader.Read(log)];
    }

    private List<string> CountedOfTrials()
    {
        RigCli.Succeed("export", Run, "--tables", folder["tables"]);
        return RecordedDay.ReadCsv(folder["tables/trials.csv"]).ConvertAll(trial => trial["counted"]);
    }

    /// <summary>Starts an endless run on the wall clock, and waits for its first verified stimulus.</summary>
    private ChildProcess StartSpots(string rigPath)
    {
        string[] settings = ["--set", "repeats=1000", "--set", "grey_ms=200"];
        var rig = RigCli.Start(["run", "spot", "--rig", rigPath, "--out", Run, "--realtime", .. settings]);
        bool HasShown() =>
            File.Exists(new RecordingLayout(Run).Samples)
            && Recording.Open(Run).Frames.Any(frame => frame.Epoch >= 0 && frame.Marks.HasFlag(FrameMarks.Verified));
        rig.WaitUntil(HasShown, "its first stimulus", pollMs: 100);
        return rig;
    }

    private void KillAfterRecording(ChildProcess rig, double seconds)
    {
        var recording = Recording.Open(Run);
        var dueCount = recording.SampleCount + (seconds * RateHz);
        rig.WaitUntil(() => recording.SampleCount >= dueCount, "more samples");
        rig.Kill();
        rig.Finish();
    }
}
