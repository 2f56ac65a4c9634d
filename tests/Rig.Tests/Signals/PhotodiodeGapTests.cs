using Rig.Core;
using Rig.Core.Generators;
using Rig.Recordings.Log;
using Rig.Signals.Photodiode;
using Rig.Simulation;

namespace Rig.Tests.Signals;

public class PhotodiodeGapTests
{
    private const double RateHz = 10_000;
    private const double GapSeconds = 3;

    public static TheoryData<PhotodiodeKind> Kinds => [.. Enum.GetValues<PhotodiodeKind>()];

    [Theory, MemberData(nameof(Kinds))]
    public void Decoder_ShortGap_KeepsItsLockAndLosesOnlyTheFramesAtItsEdges(PhotodiodeKind kind)
    {
        foreach (var (seed, seconds) in new[] { 0.001, 0.03, 0.1, 0.4 }.Index())
        {
            var outcome = (WithGap(seconds) with { Kind = kind, Seed = seed }).Run();
            AssertLockedAndRight(outcome);
            var unseen = outcome.Shown.ExceptBy(outcome.Seen.Select(frame => frame.Sequence), frame => frame.Sequence);
            Assert.All(unseen, frame =>
                Assert.InRange(frame.OnsetSample / RateHz, GapSeconds - 0.06, GapSeconds + seconds + 0.1)
            );

            bool IsInGap(SeenFrame frame) =>
                frame.OnsetSample / RateHz is var time && time > GapSeconds && time < GapSeconds + seconds;
            Assert.DoesNotContain(outcome.Seen, IsInGap);
        }
    }

    [Theory]
    [Long]
    [InlineData(MarkerCode.Levels)]
    [InlineData(MarkerCode.Binary)]
    public void Decoder_FrameHeldInsideAGap_GivesTheLaterFramesTheirOwnTimes(MarkerCode code)
    {
        for (var seed = 0; seed < 35; seed++)
        {
            var bench = WithGap(0.2) with
            {
                Kind = (PhotodiodeKind)(seed % 7),
                Seed = seed,
                Code = code,
                HoldFromSeconds = GapSeconds + 0.02,
            };
            var outcome = bench.Run();
            AssertLockedAndRight(outcome);
            Assert.InRange(outcome.Shown.Count - outcome.Seen.Count, 8, 35);
        }
    }

    [Fact]
    public void Decoder_SensorThatDiesInAGap_IsLostWithinASecond()
    {
        var outcome = (WithGap(0.2) with { Spoil = (time, volts) => time < GapSeconds + 0.1 ? volts : 0 }).Run();
        Assert.Equal([PhotodiodeState.Locked, PhotodiodeState.Lost], outcome.Changes.Select(change => change.State));
        Assert.InRange(outcome.Changes[1].Seconds, GapSeconds + 0.2, GapSeconds + 1.2);
        Assert.InRange(outcome.Seen[^1].OnsetSample / RateHz, GapSeconds - 0.1, GapSeconds);
    }

    [Fact]
    public void Decoder_GapsForAMinute_FollowsTheDriftOfTheDisplaysClock()
    {
        // No stretch between the gaps is as long as the clock's fit, and the clocks drift apart by over a millisecond.
        var bench = new PhotodiodeBench(PhotodiodeKind.Slow, 3600)
        {
            FaultsPerFrame = 0,
            IsLost = time => time > GapSeconds && time % 0.6 < 0.1,
        };
        var outcome = bench.Run();
        AssertLockedAndRight(outcome);
        Assert.InRange(outcome.Seen.Count, 2400, 3100);
    }

    [Fact]
    [Long]
    public void Decoder_DarkForTwoToFourRefreshes_SeldomMistimesAFrame()
    {
        var random = new SeededRandom(1);
        var mistimedRuns = 0;
        for (var seed = 0; seed < 140; seed++)
        {
            var endSeconds = GapSeconds + (random.Uniform(2, 4) / 60);
            var bench = new PhotodiodeBench((PhotodiodeKind)(seed % 7), 220)
            {
                Seed = seed,
                FaultsPerFrame = 0,
                Spoil = (time, volts) => time > GapSeconds && time < endSeconds ? 0 : volts,
            };
            mistimedRuns += WorstErrorMs(bench.Run()) > 8 ? 1 : 0;
        }

        // Taking every such dropout for holds and skips would mistime about 14 runs.
        Assert.InRange(mistimedRuns, 0, 6);
    }

    [Fact]
    [Long]
    public void Run_LostSamplesAndLateFrames_VerifiesFramesAsACleanRunDoesWithNoPhotodiodeAlarm()
    {
        using var folder = new TempFolder();
        const string faults = "late_frame_share = 0.01\nskipped_frame_share = 0.005\n";
        var cleanRig = SmallPatchRig.Write(folder, simulation: faults);
        var lossyRig = SmallPatchRig.Write(folder, simulation: faults + "lost_share = 0.15\nlost_ms = 150");
        var clean = SmallRig.Run(folder, "checkerboard-noise", cleanRig, 1, "duration_s=12");
        var lossy = SmallRig.Run(folder, "checkerboard-noise", lossyRig, 1, "duration_s=10");
        Assert.DoesNotContain(lossy.All<Note>(), note => note.Text.Contains("photodiode", StringComparison.Ordinal));

        var gaps = lossy.All<AnalysisGap>().ToList();
        Assert.InRange(gaps.Count, 4, 30);
        var truth = clean.Frames.ToDictionary(frame => frame.Sequence);
        var frames = lossy.Frames.Where(frame => frame.Epoch >= 0).ToList();
        var verified = frames.FindAll(frame => frame.Marks.HasFlag(FrameMarks.Verified));
        Assert.InRange(verified.Count, 0.55 * frames.Count, 0.95 * frames.Count);
        Assert.All(verified, frame =>
            Assert.Equal(truth[frame.Sequence].OnsetSample, frame.OnsetSample, 0.2e-3 * RateHz)
        );
        Assert.All(frames, frame => Assert.Equal(truth[frame.Sequence].OnsetSample, frame.OnsetSample, 0.04 * RateHz));
        Assert.DoesNotContain(verified, frame =>
            gaps.Exists(gap => frame.OnsetSample >= gap.FirstSample && frame.OnsetSample < gap.FirstSample + gap.Count)
        );
    }

    private static PhotodiodeBench WithGap(double seconds) =>
        new(default, 300)
        {
            FaultsPerFrame = 0,
            BlockSamples = 10,
            IsLost = time => time >= GapSeconds && time < GapSeconds + seconds,
        };

    private static void AssertLockedAndRight(PhotodiodeBench.Outcome outcome)
    {
        Assert.Equal([PhotodiodeState.Locked], outcome.Changes.Select(change => change.State));
        Assert.InRange(WorstErrorMs(outcome), 0, 0.2);
    }

    private static double WorstErrorMs(PhotodiodeBench.Outcome outcome)
    {
        var onsets = outcome.Shown.ToDictionary(frame => frame.Sequence, frame => frame.OnsetSample);
        return outcome.Seen.Max(frame =>
            1000
            * Math.Abs(onsets.GetValueOrDefault(frame.Sequence, double.PositiveInfinity) - frame.OnsetSample)
            / RateHz
        );
    }
}
