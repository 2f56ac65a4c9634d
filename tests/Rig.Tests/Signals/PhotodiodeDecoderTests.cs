using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Signals.Photodiode;
using Rig.Simulation;

namespace Rig.Tests.Signals;

public class PhotodiodeDecoderTests
{
    private const double RateHz = 10_000;
    private const double DropoutSeconds = 3;

    public static TheoryData<PhotodiodeKind> Kinds => [.. Enum.GetValues<PhotodiodeKind>()];

    [Theory, MemberData(nameof(Kinds))]
    public void Decoder_FaultsOver100000Frames_IdentifiesEveryFrame(PhotodiodeKind kind) =>
        AssertExact(new(kind, 100_000));

    [Theory, MemberData(nameof(Kinds))]
    public void Decoder_AnyStart_LocksSoonAndReportsFromFrameZero(PhotodiodeKind kind)
    {
        for (var seed = 0; seed < 6; seed++)
        {
            var rateHz = 10_000 * (1 + (seed % 2));
            var bench = new PhotodiodeBench(kind, 250)
            {
                Seed = seed,
                RateHz = rateHz,
                LightBefore = seed % 3 / 2.0,
            };
            var outcome = AssertExact(bench);
            Assert.InRange(outcome.Changes[0].Seconds - (outcome.Shown[0].OnsetSample / bench.RateHz), 0, 1.5);
            Assert.Equal(outcome.TrueHz, outcome.Decoder.RefreshHz, 0.01);
        }
    }

    [Fact]
    [Long]
    public void Decoder_FaultsWhileLocking_LocatesThemOrLeavesThemUnverified()
    {
        var outcomes = RunEachKind(seeds: 20, new(default, 250) { FaultsPerFrame = 0.05 });

        // So many faults now and then come in a burst, which is taken for a dropout. That is about 1 run in 100.
        Assert.InRange(outcomes.Count(outcome => outcome.Seen.Count != outcome.Shown.Count), 0, 8);
        Assert.Empty(outcomes.SelectMany(WrongFrames));
    }

    [Fact]
    public void Decoder_FirstFrameHeldOnASlowSensor_IsNotTimedByTheTailOfItsRise()
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var bench = new PhotodiodeBench(PhotodiodeKind.Slow, 120)
            {
                Seed = seed,
                FaultsPerFrame = 0,
                HoldFromSeconds = 0,
            };
            var outcome = bench.Run();
            Assert.InRange(outcome.Seen.Count, 100, 120);
            Assert.Empty(WrongFrames(outcome));
        }
    }

    [Fact]
    public void Decoder_TenTimesTheNoise_ReportsMoreJitter()
    {
        var quiet = new PhotodiodeBench(PhotodiodeKind.Slow, 300);
        var random = new SeededRandom(1);
        var noisy = quiet with { Spoil = (_, volts) => volts + (0.06 * random.Gaussian()) };
        Assert.InRange(noisy.Run().Decoder.JitterSamples / quiet.Run().Decoder.JitterSamples, 1.5, 15);
    }

    [Theory, MemberData(nameof(Kinds))]
    public void Decoder_WrongGamma_IdentifiesEveryFrame(PhotodiodeKind kind)
    {
        AssertExact(new(kind, 2500) { Gamma = 2.2, Seed = 2 });
        AssertExact(new(kind, 2500) { Gamma = 1 / 1.5, Seed = 3 });
    }

    [Theory]
    [InlineData(75, 25_000)]
    [InlineData(120, 10_000)]
    [InlineData(240, 30_000)]
    public void Decoder_OtherRates_IdentifiesEveryFrame(double refreshHz, double rateHz) =>
        AssertExact(new(PhotodiodeKind.Fast, 2000) { NominalHz = refreshHz, RateHz = rateHz });

    [Fact]
    public void Decoder_RawCountsWithAnOffset_IdentifiesEveryFrame() =>
        AssertExact(new(PhotodiodeKind.Fast, 2000) { Spoil = (_, volts) => Math.Round(32768 + (200 * volts)) });

    [Theory]
    [Long]
    [InlineData(0.1)]
    [InlineData(0.3)]
    [InlineData(0.7)]
    [InlineData(2)]
    [InlineData(20)]
    public void Decoder_Dropout_RegainsItsPlaceAndSeldomMistakesAFrame(double seconds)
    {
        var outcomes = RunEachKind(seeds: seconds < 10 ? 10 : 2, WithDropout(seconds));

        // Under 1 run in 200 has each kind of flaw, so three in 70 runs have a chance of under 1 in 150 at the worst.
        Assert.InRange(outcomes.Count(outcome => WrongFrames(outcome).Count > 0), 0, 2);
        Assert.InRange(outcomes.Count(outcome => outcome.Seen.Count(frame => frame.AfterDropout) != 2), 0, 2);
        foreach (var outcome in outcomes)
        {
            var lostFrames = outcome.Shown.Count - outcome.Seen.Count;
            Assert.InRange(lostFrames / outcome.TrueHz, (0.95 * seconds) - 0.25, seconds + 0.75);
            Assert.Equal(outcome.Shown[^1].Sequence, outcome.Seen[^1].Sequence);
        }
    }

    [Fact]
    [Long]
    public void Decoder_HoldThatRunsIntoADropout_SeldomGivesAWrongTime()
    {
        var bench = WithDropout(0.1) with { FaultsPerFrame = 0, HoldFromSeconds = DropoutSeconds - 0.03 };
        var outcomes = RunEachKind(seeds: 20, bench);

        // This is the hardest case, since the hold and the dropout are one flat stretch. About 1 run in 50 is wrong.
        var mistimedRuns = outcomes.Count(outcome => outcome.Seen.Exists(frame => !IsOnTime(frame, outcome)));
        Assert.InRange(mistimedRuns, 0, 10);
    }

    [Theory]
    [Long]
    [InlineData(0.03)]
    [InlineData(0.06)]
    public void Decoder_DropoutOfAFewRefreshes_SeldomErrsAwayFromIt(double seconds)
    {
        var outcomes = RunEachKind(seeds: 10, WithDropout(seconds) with { FaultsPerFrame = 0 });

        // The signal can be just that of a hold and a skip, and now and then a frame then has a wrong time.
        var mistimedRuns = outcomes.Count(outcome => outcome.Seen.Exists(frame => !IsOnTime(frame, outcome)));
        Assert.InRange(mistimedRuns, 0, 5);

        // In about 1 run of 300, the dropout puts the clock out by 0.3 ms for a second or two.
        bool IsAway(SeenFrame frame) => Math.Abs((frame.OnsetSample / RateHz) - DropoutSeconds) > seconds + 0.1;
        Assert.InRange(outcomes.Count(outcome => WrongFrames(outcome).Exists(IsAway)), 0, 3);
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(3)]
    public void Decoder_LostSamples_RegainsItsPlace(double seconds) =>
        AssertExactAround(
            new(PhotodiodeKind.Slow, 800) { IsLost = time => time >= 4 && time < 4 + seconds },
            4,
            4 + seconds
        );

    [Theory]
    [InlineData(0)]
    [InlineData(0.01)]
    [InlineData(1)]
    [InlineData(double.NaN)]
    public void Decoder_DeadSensor_IsLostWithinASecondAndInventsNothing(double noiseVolts)
    {
        var random = new SeededRandom(5);
        var bench = new PhotodiodeBench(PhotodiodeKind.Fast, 900)
        {
            Spoil = (time, volts) => time < 4 ? volts : noiseVolts * random.Gaussian(),
        };
        var outcome = bench.Run();
        Assert.Equal([PhotodiodeState.Locked, PhotodiodeState.Lost], outcome.Changes.Select(change => change.State));
        Assert.InRange(outcome.Changes[1].Seconds, 4, 4.6);
        Assert.InRange(outcome.Seen[^1].OnsetSample / bench.RateHz, 3.8, 4);
    }

    [Theory, MemberData(nameof(Kinds))]
    public void Decoder_BinaryCodeWithoutFaults_IdentifiesEveryFrame(PhotodiodeKind kind) =>
        AssertExact(new(kind, 2500) { Code = MarkerCode.Binary, FaultsPerFrame = 0 });

    [Fact]
    public void Decoder_BinaryCodeWithFaults_ErrsOnlyBesideAFault()
    {
        var outcome = new PhotodiodeBench(PhotodiodeKind.Fast, 20_000) { Code = MarkerCode.Binary }.Run();
        var shown = outcome.Shown.ToDictionary(frame => frame.Sequence);
        var faults = outcome
            .Shown.Where(frame => frame.Refreshes > 1 || !shown.ContainsKey(frame.Sequence + 1))
            .ToList();
        var wrong = outcome
            .Seen.Where(frame =>
                !shown.TryGetValue(frame.Sequence, out var truth)
                || truth.Refreshes != frame.Refreshes
                || Math.Abs(truth.OnsetSample - frame.OnsetSample) > 2
            )
            .ToList();

        // A burst of faults is taken for a dropout in about 1 run of 20, which adds a loss and a new lock.
        Assert.InRange(outcome.Changes.Count, 1, 7);
        Assert.Equal(PhotodiodeState.Locked, outcome.Changes[^1].State);
        Assert.InRange(faults.Count, 100, 300);
        Assert.Equal(outcome.Shown.Count, outcome.Seen.Count, 0.01 * outcome.Shown.Count);
        Assert.Equal(outcome.Shown[^1].Sequence, outcome.Seen[^1].Sequence);
        Assert.All(wrong, frame =>
            Assert.InRange(faults.Min(fault => Math.Abs(fault.Sequence - frame.Sequence)), 0, 8)
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(137)]
    [InlineData(30_000)]
    public void Decoder_AnyBlockSize_GivesTheSameFrames(int blockSamples)
    {
        var bench = new PhotodiodeBench(PhotodiodeKind.Noisy, 1500)
        {
            Spoil = (time, volts) => time is > 9 and < 10 ? 0 : volts,
        };
        var seen = bench.Run().Seen;
        Assert.InRange(seen.Count, 1400, 1450);
        Assert.Equal(seen, (bench with { BlockSamples = blockSamples }).Run().Seen);
    }

    [Fact]
    public void Decoder_TheOtherCode_NeverLocks()
    {
        var sensor = new VirtualPhotodiode(PhotodiodeKind.Fast, 10_000, 60, new SeededRandom(1));
        for (var frame = 0; frame < 300; frame++)
            sensor.BeginRefresh(frame * 10_000 / 60.0, FrameMarker.Level(frame, MarkerCode.Binary));
        var decoder = new PhotodiodeDecoder(10_000, 60);
        decoder.Process([.. Enumerable.Range(0, 50_000).Select(_ => (float)sensor.NextVolts())], 0, 300, []);
        Assert.Equal(PhotodiodeState.Searching, decoder.State);
    }

    [Fact]
    public void Marker_AnyThreeConsecutiveFrames_Differ()
    {
        for (var frame = 0; frame < 3000; frame++)
            Assert.Equal(
                3,
                Enumerable.Range(frame, 3).Select(sequence => FrameMarker.Level(sequence)).Distinct().Count()
            );
    }

    [Fact]
    public void FrameClock_RealProjector_FindsFramesNotPulses()
    {
        var counts = MemoryMarshal
            .Cast<byte, ushort>(File.ReadAllBytes(TestData.Real("photodiode/projector.dat")))
            .ToArray();
        var clock = new FrameClock(30_000, 60);
        List<Refresh> refreshes = [];
        clock.Process([.. counts.Select(count => (float)count)], 0, refreshes);

        // The trace holds 1,055 pulses, four to a frame.
        Assert.InRange(refreshes.Count, 261, 264);
        Assert.Single(refreshes, refresh => refresh.IsFirst);
        Assert.Equal(60, clock.RefreshHz, 0.1);

        // Where dim frames give way to bright ones, the first bright pulse comes just after an onset.
        var rises = Enumerable
            .Range(15_000, counts.Length - 16_000)
            .Where(i => counts[i] > 32768 + 4000 && counts[(i - 400)..i].Max() <= 32768 + 4000)
            .ToList();
        Assert.True(rises.Count > 40);
        Assert.All(rises, rise =>
            Assert.InRange(refreshes.Min(refresh => Math.Abs(rise - refresh.OnsetSample)), 0, 45)
        );
    }

    private static PhotodiodeBench WithDropout(double seconds) =>
        new(default, 400 + (int)(60 * seconds))
        {
            Spoil = (time, volts) => time > DropoutSeconds && time < DropoutSeconds + seconds ? 0 : volts,
        };

    /// <summary>Runs a bench so many times with each kind of sensor, with a new seed for every run.</summary>
    private static List<PhotodiodeBench.Outcome> RunEachKind(int seeds, PhotodiodeBench bench)
    {
        List<PhotodiodeBench.Outcome> outcomes = [];
        foreach (var kind in Enum.GetValues<PhotodiodeKind>())
        {
            for (var i = 0; i < seeds; i++)
                outcomes.Add((bench with { Kind = kind, Seed = outcomes.Count, RateHz = RateHz }).Run());
        }
        return outcomes;
    }

    /// <summary>Whether a frame was shown, and within 0.2 ms of when it was seen.</summary>
    private static bool IsOnTime(SeenFrame frame, PhotodiodeBench.Outcome outcome)
    {
        // A rise in the first refresh of the signal has nothing to be measured against, so a hold there is missed.
        if (frame.Sequence == 0 && outcome.Shown[0].OnsetSample < RateHz / outcome.TrueHz)
            return true;

        return outcome.Shown.Exists(shown =>
            shown.Sequence == frame.Sequence && Math.Abs(shown.OnsetSample - frame.OnsetSample) <= 0.2e-3 * RateHz
        );
    }

    /// <summary>The frames that have a wrong time, or that a false or missed hold or a false skip follows.</summary>
    private static List<SeenFrame> WrongFrames(PhotodiodeBench.Outcome outcome)
    {
        var wrong = outcome.Seen.FindAll(frame => !IsOnTime(frame, outcome));
        foreach (var (frame, next) in outcome.Seen.Zip(outcome.Seen.Skip(1)))
        {
            var index = outcome.Shown.FindIndex(shown => shown.Sequence == frame.Sequence);
            if (index <= 0 || next.AfterDropout)
                continue;
            if (frame.Refreshes != outcome.Shown[index].Refreshes || next.Sequence != outcome.Shown[index + 1].Sequence)
                wrong.Add(frame);
        }
        return wrong;
    }

    private static PhotodiodeBench.Outcome AssertExact(PhotodiodeBench bench)
    {
        var outcome = bench.Run();
        var worstMs = 0.0;
        foreach (var (shown, seen) in outcome.Shown.ZipExactly(outcome.Seen))
        {
            if (shown != seen with { OnsetSample = shown.OnsetSample })
                Assert.Fail($"Seed {bench.Seed}: {shown} was decoded as {seen}.");
            worstMs = Math.Max(worstMs, Math.Abs(seen.OnsetSample - shown.OnsetSample) * 1000 / bench.RateHz);
        }
        Assert.Equal(outcome.Shown.Count, outcome.Seen.Count);
        Assert.InRange(worstMs, 0, 0.2);
        TestContext.Current.TestOutputHelper?.WriteLine($"Worst onset error {worstMs:F3} ms");
        return outcome;
    }

    /// <summary>Every frame reported is right, and every frame more than 0.25 s from the gap is reported.</summary>
    private static void AssertExactAround(PhotodiodeBench bench, double fromSeconds, double toSeconds)
    {
        var outcome = bench.Run();
        var shown = outcome.Shown.ToDictionary(frame => frame.Sequence);
        Assert.Equal(2, outcome.Seen.Count(frame => frame.AfterDropout));
        foreach (var (frame, next) in outcome.Seen.Zip(outcome.Seen.Skip(1)))
        {
            Assert.Equal(shown[frame.Sequence].OnsetSample, frame.OnsetSample, 0.2e-3 * bench.RateHz);
            if (!next.AfterDropout || frame.Refreshes > 1)
                Assert.Equal(shown[frame.Sequence].Refreshes, frame.Refreshes);
        }

        var missing = outcome.Shown.ExceptBy(outcome.Seen.Select(frame => frame.Sequence), frame => frame.Sequence);
        Assert.NotEmpty(missing);
        Assert.All(missing, frame =>
            Assert.InRange(frame.OnsetSample / bench.RateHz, fromSeconds - 0.25, toSeconds + 0.25)
        );
    }
}
