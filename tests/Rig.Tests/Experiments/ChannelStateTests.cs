using Rig.Acquisition.Files;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Signals.Detection;

namespace Rig.Tests.Experiments;

public sealed class ChannelStateTests : IDisposable
{
    private const int SamplesPerMs = 10;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Run_DeadAndSaturatedElectrodes_LogsJustThoseForAsLongAsTheyAreBlind()
    {
        const string faults = "dead_channels = [1]\nsaturated_channels = [2, 4]\nsaturated_share = 0.15";
        var recording = SmallRig.Run(folder, "checkerboard-noise", SmallRig.Write(folder, faults), 1, "duration_s=4");
        var states = recording.All<ChannelState>().ToLookup(state => state.Channel);
        Assert.Equal([1, 2, 4], states.Select(channel => channel.Key).Order());
        var dead = Assert.Single(states[1]);
        Assert.Equal((ChannelCondition.Dead, 0), (dead.Condition, dead.FromSample));

        var truth = SmallRig.Truth(recording).Saturations;
        Assert.InRange(truth.Count, 3, 30);
        for (long sample = 0; sample < recording.SampleCount; sample += 3)
        {
            // The detector takes up to 50 ms to trust a channel again and to measure its noise.
            var isBlind = truth.Any(real => sample >= real.FromSample && sample < real.ToSample + (29 * SamplesPerMs));
            var isNear = truth.Any(real =>
                sample >= real.FromSample - SamplesPerMs && sample < real.ToSample + (51 * SamplesPerMs)
            );
            var isLogged = ConditionAt(states[2], sample) == ChannelCondition.Saturated;
            Assert.True(isLogged ? isNear : !isBlind, $"Sample {sample} is logged as saturated: {isLogged}.");
        }
    }

    [Theory]
    [Long]
    [InlineData("cell-attached", 15)]
    [InlineData("voltage-clamp", 1)]
    public void Run_AmplifierThatClipsForAFewSamples_LogsEachTime(string mode, int recoveryMs)
    {
        const string faults = "saturated_channels = [0]\nsaturated_share = 0.001\nsaturated_ms = 0.3";
        var rig = SmallPatchRig.Write(folder, mode, faults);
        var recording = SmallRig.Run(folder, "checkerboard-noise", rig, 1, "duration_s=4");
        var states = recording.All<ChannelState>().ToList();
        var truth = SmallRig.Truth(recording).Saturations;
        Assert.InRange(truth.Count, 3, 30);

        // Taking hold of the cell in the first milliseconds may clip too.
        for (long sample = 100; sample < recording.SampleCount; sample++)
        {
            var isBlind = truth.Any(real =>
                sample >= real.FromSample && sample < real.ToSample + (recoveryMs * SamplesPerMs)
            );
            Assert.Equal(isBlind ? ChannelCondition.Saturated : ChannelCondition.Working, ConditionAt(states, sample));
        }
    }

    [Fact]
    public void Run_AmplifierInputThatDies_IsDeadFromThatSample()
    {
        var rig = SmallPatchRig.Write(folder, simulation: "dead_channels = [0]\ndead_at_s = 2");
        var recording = SmallRig.Run(folder, "checkerboard-noise", rig, 1, "duration_s=2");
        var state = Assert.Single(recording.All<ChannelState>());
        Assert.Equal(ChannelCondition.Dead, state.Condition);
        Assert.InRange(state.FromSample, 19_995, 20_000);
    }

    [Fact]
    public void Run_FaultOnAChannelThatTheRigLacks_IsBadInput()
    {
        var rig = SmallRig.Write(folder, "dead_channels = [6]");
        var result = RigCli.Run("run", "spot", "--rig", rig, "--out", folder["run"]);
        Assert.Equal(2, result.Status);
        Assert.Contains("dead_channels has 6, but the channels are 0 to 5", result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Process_SaturationAnywhereInABlock_IsLoggedBeforeTheSpikesAreCompletePastIt()
    {
        using var rig = new AnalysedArray(seed: 1);
        rig.Spoil = block =>
        {
            // A single sample, a row later in each tenth block.
            var (row, blocksSince) = Math.DivRem(block.FirstSample / block.Count, 10);
            if (blocksSince == 5)
                block.Buffer[(row * block.Channels) + 3] = short.MinValue;
        };
        List<long> margins = [];
        rig.Logged = record =>
        {
            if (record is ChannelState { Condition: ChannelCondition.Saturated } state)
                margins.Add(state.FromSample - rig.Analysis.Epochs.CompleteSample);
        };
        rig.Run(10);
        Assert.Equal(100, margins.Count);

        // While the sorter learns, its spikes count as complete 20 ms before the last block's end.
        Assert.All(margins, margin => Assert.InRange(margin, 0, 300));
    }

    [Fact]
    public void BeginRun_ChannelsThatAreNotWorking_StartTheLogAlsoOnNewTissue()
    {
        using var rig = new AnalysedArray(seed: 1);
        rig.Spoil = block => Hold(block, (2, 0), (5, short.MaxValue), (7, 0));
        rig.Run(0.5);
        rig.Analysis.StartUnitsOver(null);
        rig.Spoil = block => Hold(block, (2, 0), (5, short.MaxValue));
        rig.Run(0.5);

        rig.Analysis.BeginRun(attach: rig.Log.Clear);
        Assert.Equal(
            [(2, ChannelCondition.Dead), (5, ChannelCondition.Saturated)],
            rig.Log.OfType<ChannelState>().Select(state => (state.Channel, state.Condition))
        );
    }

    [Fact]
    public void Units_WhileEveryElectrodeIsSaturated_StayGood()
    {
        using var rig = new AnalysedArray(seed: 1);
        rig.Run(AnalysedArray.LearnSeconds + 1);
        var goodIds = rig.Analysis.Units.Where(unit => unit.Good).Select(unit => unit.Id).ToList();
        rig.Spoil = block => block.Samples.Fill(short.MaxValue);
        rig.Run(1.5);
        Assert.NotEmpty(goodIds);
        Assert.Equal(goodIds, rig.Analysis.Units.Where(unit => unit.Good).Select(unit => unit.Id));
    }

    [Fact]
    public void ChannelLog_ThousandsOfChannelsFlicker_IsBoundedAndNeverCallsABadChannelWorking()
    {
        const int Channels = 4096;
        const int FlickerBlocks = 500;
        List<LogRecord> records = [];
        var logged = new ChannelCondition[Channels];
        var log = new ChannelLog(Channels, sampleRateHz: 10_000, record =>
        {
            records.Add(record);
            if (record is ChannelState state)
                logged[state.Channel] = state.Condition;
        });

        var actual = new ChannelHealth[Channels];
        var random = new SeededRandom(1);
        var changeCount = 0;
        for (var block = 0; block < FlickerBlocks + 2000; block++)
        {
            List<ChannelChange> changes = [];
            for (var channel = 0; block <= FlickerBlocks && channel < Channels; channel++)
            {
                var health = block < FlickerBlocks ? (ChannelHealth)random.Below(3) : ChannelHealth.Good;
                if (health != actual[channel])
                    changes.Add(new ChannelChange(channel, health, 100 * block));
                actual[channel] = health;
            }
            changeCount += changes.Count;
            log.Add(changes, blockSamples: 100, endSample: 100 * (block + 1));
            Assert.DoesNotContain(changes, change =>
                change.Health != ChannelHealth.Good && logged[change.Channel] == ChannelCondition.Working
            );
        }

        // Each channel may recover four times at once, and 250 may in each of the 25 seconds.
        Assert.True(changeCount > 1_000_000);
        Assert.InRange(records.Count, Channels, (2 * ((4 * Channels) + (26 * 250))) + Channels);
        Assert.All(logged, condition => Assert.Equal(ChannelCondition.Working, condition));
        Assert.Single(records.OfType<Note>());
    }

    [Fact]
    public void PatchDetector_AfterSecondsOfSaturation_FindsNoSpikesInNoise()
    {
        var random = new SeededRandom(1);
        var trace = Enumerable
            .Range(0, 50_000)
            .Select(i => i is >= 10_000 and < 30_000 ? 2000 : (float)(4 * random.Gaussian()));
        var spikes = new PatchSpikeDetector(10_000).Process([.. trace], firstSample: 0).ToArray();
        Assert.DoesNotContain(spikes, spike => spike.Sample >= 30_000 + (15 * SamplesPerMs));
    }

    [Fact]
    public void SpikeDetector_RealTetrode_IsNeverCalledFaulty()
    {
        // The tetrode's gain is not published, so it is given a fine one, at which a flat channel spans most steps.
        using var source = OpenReal(
            new()
            {
                Path = TestData.Real("tetrode/voltage.bin"),
                SampleRateHz = 15_000,
                Channels = 4,
                UvPerStep = 0.195,
            }
        );
        var layout = source.Layout;
        var electrodes = layout.Channels.Count(channel => channel.Role == ChannelRole.Electrode);
        PointUm[] positions = [.. Enumerable.Range(0, electrodes).Select(channel => new PointUm(50 * channel, 0))];
        var detector = new SpikeDetector(layout.SampleRateHz, layout.Channels[0].UnitsPerStep, positions);
        List<ChannelChange> changes = [];
        detector.ChannelChanged += changes.Add;
        var block = new SampleBlock(layout.Channels.Count, capacity: 1000);
        while (source.Read(block))
            detector.Process(block);
        Assert.Equal(Enumerable.Repeat(ChannelHealth.Good, electrodes), changes.Select(change => change.Health));
    }

    [Theory]
    [InlineData("pipette/purkinje.npy", 15_000.0)]
    [InlineData("cell-attached/sweeps.txt", 10_000.0)]
    public void InputMonitor_RealPipettes_AreNeverCalledDead(string file, double rateHz)
    {
        using var source = OpenReal(new() { Path = TestData.Real(file), SampleRateHz = rateHz });
        List<ChannelHealth> changes = [];
        var monitor = new InputMonitor(channel: 0, source.Layout.SampleRateHz, change => changes.Add(change.Health));
        var block = new SampleBlock(source.Layout.Channels.Count, capacity: 1000);
        while (source.Read(block))
            monitor.Process(block, detectsSpikes: true);
        Assert.Equal([ChannelHealth.Good], changes);
    }

    private static FileSource OpenReal(FileAcquisition file) =>
        FileSource.Open(file, realTime: false, tell: _ => { }, CancellationToken.None);

    private static ChannelCondition ConditionAt(IEnumerable<ChannelState> states, long sample) =>
        states.LastOrDefault(state => state.FromSample <= sample)?.Condition ?? ChannelCondition.Working;

    private static void Hold(SampleBlock block, params (int Channel, short Steps)[] levels)
    {
        for (var row = 0; row < block.Count; row++)
        {
            foreach (var (channel, steps) in levels)
                block.Buffer[(row * block.Channels) + channel] = steps;
        }
    }
}
