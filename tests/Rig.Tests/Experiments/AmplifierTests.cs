using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Electrodes;
using Rig.Experiments.Live;
using Rig.Experiments.Protocols;
using Rig.Experiments.Running;
using Rig.Recordings.Log;
using Rig.Simulation;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Tests.Experiments;

public sealed class AmplifierTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Scales_OfAMultiClamp_AreThoseOfItsManual()
    {
        var amplifier = new AmplifierDescription
        {
            Input = "in",
            VoltageClampGain = 10,
            CurrentClampGain = 2,
            CurrentClampFeedbackMohm = 50,
        };
        Assert.Equal(200, amplifier.InputPerVolt(AmplifierMode.VoltageClamp));
        Assert.Equal(50, amplifier.InputPerVolt(AmplifierMode.IZero));
        Assert.Equal(20, amplifier.CommandPerVolt(AmplifierMode.CellAttached));
        Assert.Equal(4000, amplifier.CommandPerVolt(AmplifierMode.CurrentClamp));
    }

    [Theory]
    [InlineData("limit_mv = 50", "beyond the limit of ±50 mV")]
    [InlineData("[[amplifier]]\ninput = 'second'", "of its own")]
    public void Read_ABadAmplifier_NamesTheCause(string keys, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<InputException>(() => RigDescription.Read(SmallPatchRig.Write(folder, amplifier: keys)))
                .Message
        );

    [Theory]
    [InlineData(true, RunOutcome.Finished, 0.25)]
    [InlineData(false, RunOutcome.Failed, 0)]
    public void SetMode_ByHand_KeepsZeroVoltsUntilConfirmed(bool confirmed, RunOutcome outcome, double finalVolts)
    {
        using var pipeline = Open("voltage-clamp", out var board);
        Assert.Equal(-3, board.RestingVolts);
        var whenAsked = double.NaN;
        pipeline.Analysis.Amplifiers.AskOperator = (_, _) =>
        {
            whenAsked = board.RestingVolts;
            return confirmed;
        };
        using var run = new Run(pipeline, 1);
        Assert.Equal(
            outcome,
            run.Execute(new SetAmplifier { Mode = AmplifierMode.CurrentClamp, HoldingPa = 100 }, null).Outcome
        );
        Assert.Equal((0, finalVolts), (whenAsked, board.RestingVolts));
    }

    [Fact]
    public void Stop_DuringAStep_BringsBackTheHoldingValue()
    {
        using var pipeline = Open("voltage-clamp", out var board);
        using var run = new Run(pipeline, 1);
        var duringStep = double.NaN;
        board.AfterRead = () =>
        {
            if (pipeline.Analysis.Sample < 40_000 || !double.IsNaN(duringStep))
                return;
            duringStep = board.NextVolts();
            run.Stop();
        };
        Assert.Equal(
            RunOutcome.Stopped,
            run.Execute(new VoltageSteps { LevelsMv = [20], StepMs = 20_000 }, null).Outcome
        );
        Assert.Equal((1, -3), (duringStep, board.NextVolts()));
    }

    [Fact]
    public void DynamicClamp_LateTicks_EndTheRunAtTheHoldingValue()
    {
        using var pipeline = Open("current-clamp", out var board);
        board.AfterRead = board.Outputs.LateTick;
        using var run = new Run(pipeline, 1);
        var end = run.Execute(new DynamicClamp { LateTicks = 15 }, null);
        Assert.Equal((RunOutcome.Failed, 0), (end.Outcome, board.NextVolts()));
        Assert.Contains("missed the sample clock", end.Reason);
    }

    [Fact]
    public void ConductanceSignal_AtAVoltage_InjectsTheOppositeOfTheMembraneCurrentWithoutAllocating()
    {
        var outputs = new OutputSchedule(["command"], closesLoop: true);
        outputs.Hold(0, 0, -5, 5);
        outputs.Play(0, new ConductanceSignal([10, 10, 100], [5, 5, 0], new ClampLoop(0, 20, 400, 0, -60, 0, 1000, 0)));
        double[] minus50Mv = [-2.5],
            volts = [0];
        outputs.Next(0, minus50Mv, volts);
        // 10 nS × 50 mV − 5 nS × 10 mV.
        Assert.Equal(450.0 / 400, volts[0]);
        var bytes = GC.GetAllocatedBytesForCurrentThread();
        outputs.Next(1, minus50Mv, volts);
        outputs.Next(2, minus50Mv, volts);
        Assert.Equal(bytes, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(1000.0 / 400, volts[0]);
    }

    private Pipeline Open(string mode, out ManualBoard board)
    {
        var rig = RigDescription.Read(SmallPatchRig.Write(folder, mode));
        var screen = new Screen(rig.Display, rig.Display.RefreshHz);
        var renderer = new ReferenceRasteriser(screen, Frames.Gamma);
        var stage = new Presenter(renderer, screen);
        board = new ManualBoard(
            new VirtualRig(
                new VirtualAcquisition { SampleRateHz = 10_000 },
                SettingsBinder.Bind<SimulationSettings>(null),
                stage,
                renderer,
                screen,
                1,
                false,
                rig.Amplifier
            )
        );
        return new Pipeline(rig, board, stage);
    }

    /// <summary>The virtual rig as real hardware looks: its amplifier cannot be switched from software.</summary>
    private sealed class ManualBoard(VirtualRig rig) : ISampleSource, IOutputDevice
    {
        public Action? AfterRead { get; set; }

        public SourceLayout Layout => rig.Layout;

        public bool IsRealTime => false;

        public OutputSchedule Outputs => rig.Outputs;

        public double RestingVolts
        {
            get
            {
                double[] volts = [0];
                Outputs.Resting(volts);
                return volts[0];
            }
        }

        public double NextVolts()
        {
            double[] volts = [0];
            Outputs.Next(0, [-2.5], volts);
            return volts[0];
        }

        public void Start() => rig.Start();

        public bool Read(SampleBlock block)
        {
            var more = rig.Read(block);
            AfterRead?.Invoke();
            return more;
        }

        public void Dispose() => rig.Dispose();
    }
}
