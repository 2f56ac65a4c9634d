using System.Text.Json.Nodes;
using Rig.Core;
using Rig.Core.Rigs;
using Rig.Experiments;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.EndToEnd;

public sealed class PatchTests : IDisposable
{
    private const string SecondCell = """
        [[amplifier]]
        name = "other"
        input = "second"
        output = "second-command"
        mode = "voltage-clamp"
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void SealTest_BeforeAndAfterBreakingIn_RecoversTheCircuit(int seed)
    {
        var plan = folder.Write(
            "seal.toml",
            """
            [[step]]
            protocol = "seal-test"
            pulses = 50
            pulse_mv = -50
            [[step]]
            protocol = "set-amplifier"
            mode = "voltage-clamp"
            [[step]]
            protocol = "seal-test"
            """
        );
        var recording = SmallRig.Run(folder, plan, SmallPatchRig.Write(folder), seed);
        var (truth, fits) = (SmallRig.Truth(recording).Cells[0].Patch!, recording.Fits.ToList());
        Within10Percent(truth.SealMohm, fits[0].Values["total_mohm"]);
        Within10Percent(truth.AccessMohm, fits[1].Values["access_mohm"]);
        Within10Percent(truth.InputMohm, fits[1].Values["input_mohm"]);
        Within10Percent(truth.CapacitancePf, fits[1].Values["capacitance_pf"]);
        Assert.Equal(
            [(AmplifierMode.CellAttached, 0), (null, 0), (AmplifierMode.VoltageClamp, -60)],
            recording.All<AmplifierState>().Select(state => (state.Mode, state.Holding))
        );
    }

    [Theory]
    [InlineData("spot")]
    [InlineData("bar")]
    public void AlternatingClamp_OnAPair_RecoversBothConductancesOfEach(string stimulus)
    {
        // One cell is ON and the other OFF, and the end of the light excites the OFF cell too.
        var rig = SmallPatchRig.Write(folder, "voltage-clamp", "off_centre_um = 50", SecondCell);
        var recording = SmallRig.Run(
            folder,
            "alternating-clamp",
            rig,
            1,
            $"stimulus={stimulus}",
            "repeats=3",
            "speed_um_per_s=1700"
        );
        var cells = SmallRig.Truth(recording).Cells;
        Assert.Equal(2, cells.Count);
        Assert.All(cells, (cell, unit) =>
        {
            var fit = recording.Fits.Single(fit => fit.Model == "conductances" && fit.Unit == unit);
            Within10Percent(cell.Patch!.PeakExcitationNs, fit.Values["peak_excitation_ns"]);
            Within10Percent(cell.Patch.PeakInhibitionNs, fit.Values["peak_inhibition_ns"]);
        });
    }

    [Theory]
    [InlineData("cell-attached")]
    [InlineData("i-zero")]
    public void Spot_OnASpikingCell_FindsItsSpikes(string mode)
    {
        var recording = SmallRig.Run(
            folder,
            "spot",
            SmallPatchRig.Write(folder, mode),
            1,
            "contrast=-1",
            "diameter_um=400",
            "repeats=4"
        );
        var fired = SmallRig.Truth(recording).Cells[0].Spikes;
        Assert.InRange(fired, 20, 2000);
        Assert.InRange(recording.SpikeCounts[0], 0.95 * fired, 1.05 * fired);
        var trial = RecordedTrials.Read(recording).MaxBy(trial => trial.Spikes.Count)!;
        Assert.Equal("spikes", trial.ResponseUnit);
        Assert.Equal(trial.Response(0.Ms(), 500.Ms()), trial.Course(0.1)[..5].Sum() * 0.1, 1e-9);
    }

    [Fact]
    public void Response_InVoltageClamp_IsTheSameChargeLiveAndRecorded()
    {
        var script = folder.Write(
            "charge.csx",
            """
            foreach (var contrast in new[] { 1.0, -1.0 })
            {
                var trial = await rig.Present(new Spot(500, contrast).For(200.Ms()), tail: 600.Ms());
                rig.Choose("charge", trial.ResponseUnit, new { Pc = trial.Response(0.Ms(), 200.Ms()) });
            }
            """
        );
        var recording = SmallRig.Run(folder, script, SmallPatchRig.Write(folder, "voltage-clamp", "access_mohm = 1"));
        var trials = RecordedTrials.Read(recording).ToList();
        Assert.Equal(2, trials.Count);
        Assert.All(recording.All<Choice>().ZipExactly(trials), pair =>
        {
            var (live, recorded) = pair;
            Assert.Equal("pC", live.Reason);
            Assert.Equal(live.Model["pc"], recorded.Response(0.Ms(), 200.Ms()), 0.01);
        });
        var cell = SmallRig.Truth(recording).Cells[0];
        var preferred = trials[cell.Polarity == "on" ? 0 : 1];
        // Excitation reverses 60 mV from the holding potential.
        Within10Percent(60 * cell.Patch!.PeakExcitationNs, preferred.Course(0.01).Max());
        Assert.Equal(preferred.Response(0.Ms(), 200.Ms()), preferred.Course(0.01)[..20].Sum() * 0.01, 0.1);
    }

    [Fact]
    public void Steps_InEachClamp_FollowOhmsLaw()
    {
        var voltage = SmallRig.Run(
            folder,
            "voltage-steps",
            SmallPatchRig.Write(folder, "voltage-clamp"),
            1,
            "levels_mv=[-90, -30]",
            "repeats=2"
        );
        var (truth, steady) = (SmallRig.Truth(voltage).Cells[0].Patch!, Result(voltage)["steady"]!);
        Within10Percent(truth.AccessMohm + truth.InputMohm, 60_000 / ((double)steady[1]! - (double)steady[0]!));
        var current = Result(
            SmallRig.Run(
                folder,
                "current-steps",
                SmallPatchRig.Write(folder, "current-clamp"),
                1,
                "levels_pa=[-200, -50, 200]",
                "repeats=2"
            )
        );
        Within10Percent(
            truth.InputMohm,
            1000 * ((double)current["steady"]![1]! - (double)current["steady"]![0]!) / 150
        );
        Assert.Equal(0, (double)current["spikes"]![0]!);
        Assert.InRange((double)current["spikes"]![2]!, 10, 150);
    }

    [Fact]
    public void DynamicClamp_ExcitationFromAFile_FiresTheCellWithinTheLimit()
    {
        var file = folder.Write("g.csv", "time,excitation,inhibition\n0,0,0\n0.1,0,0\n0.2,10,0\n0.4,0,0\n");
        var rig = SmallPatchRig.Write(folder, "current-clamp");
        var recording = SmallRig.Run(
            folder,
            "dynamic-clamp",
            rig,
            1,
            $"conductances={file}",
            "repeats=1",
            "limit_pa=300"
        );
        Assert.InRange((int)Result(recording)["spikes"]![0]!, 10, 150);
        Assert.Equal(300, recording.All<CommandPlayed>().Single().Values.Max());
        var inhibited = SmallRig.Run(
            folder,
            "dynamic-clamp",
            rig,
            1,
            "excitation_ns=3",
            "inhibition_ns=40",
            "inhibition_delay_ms=0",
            "repeats=1"
        );
        Assert.Equal(0, (int)Result(inhibited)["spikes"]![0]!);
    }

    [Theory]
    [InlineData("voltage-clamp", "voltage-steps", "levels_mv=[-60, 150]", "limited to ±120 mV")]
    [InlineData("voltage-clamp", "holding-potential", "holding_mv=-121", "limited to ±120 mV")]
    [InlineData("voltage-clamp", "dynamic-clamp", "repeats=1", "must be in current-clamp mode")]
    [InlineData("current-clamp", "dynamic-clamp", "limit_pa=2500", "limited to ±2000 pA")]
    [InlineData("current-clamp", "spot", "response=charge", "charge can be the response only")]
    [InlineData("voltage-clamp", "spot", "response=spikes", "has no spikes")]
    [InlineData("voltage-clamp", "seal-test", "amplifier=cel", "no amplifier 'cel'")]
    public void Run_WhatTheAmplifierCannotDo_IsRefusedBeforehand(
        string mode,
        string protocol,
        string setting,
        string cause
    )
    {
        var result = RigCli.Run(
            "run",
            protocol,
            "--rig",
            SmallPatchRig.Write(folder, mode),
            "--out",
            folder["refused"],
            "--set",
            setting
        );
        Assert.Equal(2, result.Status);
        Assert.Contains(cause, result.Error);
        Assert.False(Recording.IsAt(folder["refused"]));
    }

    private static JsonNode Result(Recording recording) =>
        JsonNode.Parse(recording.All<StepEnded>().Last().ResultJson)!;

    private static void Within10Percent(double expected, double actual) =>
        Assert.Equal(expected, actual, 0.1 * expected);
}
