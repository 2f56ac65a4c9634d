using Rig.Acquisition.Ni;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Experiments.Calibration;
using Rig.Hosting;

namespace Rig.Tests.Acquisition;

[Collection(nameof(NiStandIn))]
public sealed class NiSourceTests : IDisposable
{
    private const string SinglePoint = "single_point = true";
    private const string Pair = "loopback = { output = 'ao1', input = 'ai7' }";
    private const int Cell = 0,
        Echo = 1,
        Lines = 2;
    private readonly NiStandIn standIn = new();
    private readonly List<string> told = [];

    public void Dispose() => standIn.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData(SinglePoint)]
    public void Outputs_InEitherMode_ComeBackOnTheSamplesThatTheScheduleNames(string keys)
    {
        var (source, outputs) = Open(keys);
        var ramp = new Waveform([.. Enumerable.Range(0, 90).Select(i => (i / 10.0) - 4.5)]);
        outputs.Hold(0, -0.5, -5, 5);
        source.Start();
        outputs.Play(0, ramp);
        outputs.SetLine(5, true);
        var rows = Read(source, 1300);
        source.Dispose();

        var start = ramp.StartSample!.Value;
        for (var i = -1; i <= 90; i++)
            Assert.Equal(i is < 0 or 90 ? -0.5 : (i / 10.0) - 4.5, rows[start + i][Echo], 2e-4);
        Assert.True(outputs.TryTakeEdge(out var edge));
        Assert.Equal((0, 2), (rows[edge.Sample - 1][Lines], rows[edge.Sample][Lines]));
        // Holding −10 mV across 510 MΩ, at 0.5 V/nA.
        Assert.Equal(0.5 * -10 / 510, rows[1299][Cell], 4e-4);
        Assert.Equal("left -0.500 1.250 0 with 0 tasks", standIn.Log[^1]);
    }

    [Theory]
    [Long]
    [InlineData("")]
    [InlineData(SinglePoint)]
    public void Conformance_InEitherMode_Holds(string keys)
    {
        standIn.Load("");
        var settings = (IDeviceSettings)RigFile.Load(standIn.WriteRig(keys)).Acquisition;
        var results = new SourceConformance(settings)
        {
            MayMoveOutputs = true,
            Readback = standIn,
            TtlLine = 5,
            Stall = TimeSpan.Zero,
        }.Run();

        // The stand-in's clock waits for a slow caller, so it says nothing of the rate, of waiting or of gaps.
        string[] judged = ["layout", "safe outputs", "order", "allocation", "stop"];
        var notPassed = results.Where(result => judged.Contains(result.Name) && result.Verdict != CheckVerdict.Pass);
        Assert.Empty(notPassed);
        Assert.Empty(judged.Except(results.Select(result => result.Name)));
    }

    [Fact]
    public void Layout_HasTheCoercedRateAndRangeWithElectrodesFirst()
    {
        standIn.Folder.Write("probe.json", """{ "probes": [{ "si_units": "um", "contact_positions": [[10, 20]] }] }""");
        using var source = Open(
            "sample_rate_hz = 30000\nprobe = 'probe.json'",
            inputs: ", { name = 'e', channel = 'ai2', role = 'electrode', gain = 1000 }"
        ).Source;
        Assert.Equal(20e6 / 666, source.Layout.SampleRateHz, 1e-6);
        Assert.Equal(["e", "cell", "echo", "digital"], source.Layout.Channels.Select(channel => channel.Name));
        Assert.Equal(5.0 / 32767, source.Layout.Channels[2].UnitsPerStep);
        Assert.Equal([new PointUm(10, 20)], source.Layout.ElectrodePositions);
        source.Start();
        Assert.Equal(3000, Read(source, 1)[0][0], 0.4);
    }

    [Theory]
    [InlineData("")]
    [InlineData(SinglePoint)]
    public void Read_AllocatesNothing(string keys)
    {
        using var source = Open(keys).Source;
        var block = new SampleBlock(3, 100);
        source.Start();
        void ReadUntil(long sample)
        {
            while (block.EndSample < sample)
                Assert.True(source.Read(block));
        }

        ReadUntil(1000);
        Assert.Equal(0, Allocations.Of(() => ReadUntil(11_000)));
    }

    [Fact]
    public void Read_BeforeTheStartTrigger_GivesEmptyBlocksAndThenSampleZero()
    {
        using var source = Open("start_trigger = 'PFI0'", "trigger_ms=1500").Source;
        var block = new SampleBlock(3, 100);
        source.Start();
        Assert.True(source.Read(block));
        Assert.Equal(0, block.Count);
        Assert.Equal(Enumerable.Range(0, 300), Read(source, 300).Keys.Take(300).Select(sample => (int)sample));
    }

    [Fact]
    public void SinglePoint_FeedsEachInputToTheNextOutput_UntilTicksAreMissed()
    {
        var (source, outputs) = Open(SinglePoint, "late=7 at=150");
        using var closing = source;
        var (climb, after) = (new Climb(), new Waveform([.. Enumerable.Range(0, 100).Select(i => -i / 100.0)]));
        outputs.Hold(0, 0, -5, 5);
        outputs.Play(0, climb);
        outputs.Play(0, after);
        source.Start();
        var rows = Read(source, 300);
        Assert.Equal(1.49, rows[149][Echo], 0.03);
        Assert.Contains("missed the sample clock", climb.Fault);
        Assert.Equal(Enumerable.Range(150, 7), Enumerable.Range(0, 300).Where(sample => !rows.ContainsKey(sample)));
        Assert.Equal(-0.5, rows[after.StartSample!.Value + 50][Echo], 2e-4);
    }

    [Theory]
    [InlineData("", "fault=-200279", "overran")]
    [InlineData("", "fault=-200290", "underflowed")]
    [InlineData(SinglePoint, "fault=-200019", "overran")]
    public void Fault_DuringASignal_LeavesTheHoldingValueAtOnce(string keys, string fault, string expected)
    {
        var (source, outputs) = Open(keys, $"{fault} at=300");
        using var closing = source;
        outputs.Hold(0, -3, -5, 5);
        outputs.Play(0, new Waveform([2], 100_000));
        outputs.SetLine(4, true);
        source.Start();
        Assert.Contains(expected, Assert.Throws<DeviceException>(() => Read(source, 1000)).Message);
        Assert.Equal(
            ("fault with 2.000 1.250 16", "left -3.000 1.250 0 with 0 tasks"),
            (standIn.Log[0], standIn.Log[^1])
        );
    }

    [Fact]
    public void SetLine_ThatIsNoOutput_IsRefused()
    {
        var (source, outputs) = Open();
        using var closing = source;
        outputs.SetLine(6, true);
        Assert.Contains("line 6 is not an output", Assert.Throws<DeviceException>(source.Start).Message);
    }

    [Theory]
    [InlineData("device = 'Dev2'", "", "", "no NI board named Dev2")]
    [InlineData("", "", ", { name = 'x', channel = 'ai40' }", "no such channel")]
    [InlineData("start_trigger = 'nowhere'", "", "", "no such terminal")]
    [InlineData("", "reserved=1", "", "reserved by another program")]
    public void Open_Refused_SaysWhyAndTouchesNoOutput(string keys, string options, string inputs, string expected)
    {
        Assert.Contains(expected, Assert.Throws<DeviceException>(() => Open(keys, options, inputs)).Message);
        Assert.Equal("left 1.250 1.250 240 with 0 tasks", standIn.Log[^1]);
    }

    [Theory]
    [InlineData("loopback = { output = 'ao0', input = 'ai7' }", "", "may drive a cell")]
    [InlineData("loopback = { output = 'ao00', input = 'ai7' }", "", "two of the board's channels")]
    [InlineData("", ", { name = 'x', channel = 'ai1:3' }", "must be one input channel")]
    [InlineData("", ", { name = 'cell', channel = 'ai1' }", "two inputs share")]
    [InlineData("", ", { name = 'x', channel = 'ai1', role = 'photodiode' }", "both the name and the role")]
    [InlineData("", ", { name = 'x', channel = 'ai1', role = 'electrode', gain = 10 }", "one contact for each")]
    public void Settings_Impossible_AreRefused(string keys, string inputs, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InputException>(() => RigFile.Load(standIn.WriteRig(keys, inputs))).Message
        );

    [Theory]
    [InlineData(1, 0.002, 1, CheckVerdict.Pass)]
    [InlineData(0.9, -0.05, 13, CheckVerdict.Fail)]
    public void Loopback_RecoversTheCable_AndLeavesTheCommandAlone(
        double gain,
        double offsetV,
        int delay,
        CheckVerdict verdict
    )
    {
        var measured = MeasureLoopback($"gain={gain} offset={offsetV} delay={delay}");
        Assert.Equal(gain, measured.Gain, 1e-3);
        Assert.Equal(1000 * offsetV, measured.OffsetMv, 0.5);
        Assert.Equal(delay, measured.DelaySamples);
        Assert.Equal([verdict, verdict, verdict], measured.Checks().Select(check => check.Verdict));
        Assert.Equal("left 1.250 0.000 240 with 0 tasks", standIn.Log[^1]);
    }

    [Fact]
    public void Loopback_WithNoCable_SaysSo() =>
        Assert.Contains("does not follow", Assert.Single(MeasureLoopback("gain=0").Checks()).Detail);

    private static Dictionary<long, double[]> Read(ISampleSource source, int samples)
    {
        var (rows, block) = (new Dictionary<long, double[]>(), new SampleBlock(source.Layout.Channels.Count, 100));
        while (block.EndSample < samples && source.Read(block))
        {
            for (var i = 0; i < block.Count; i++)
                rows.Add(
                    block.FirstSample + i,
                    [
                        .. source.Layout.Channels.Select(
                            (c, k) => c.UnitsPerStep * block.Buffer[(i * block.Channels) + k]
                        ),
                    ]
                );
        }
        return rows;
    }

    private Loopback MeasureLoopback(string options)
    {
        standIn.Load(options);
        using var board = ((NiAcquisition)RigFile.Load(standIn.WriteRig(Pair)).Acquisition)
            .LoopbackOnly()!
            .Open(told.Add, CancellationToken.None);
        return Loopback.Measure(board, ((IOutputDevice)board).Outputs, CancellationToken.None);
    }

    private (ISampleSource Source, OutputSchedule Outputs) Open(
        string keys = "",
        string options = "",
        string inputs = ""
    )
    {
        standIn.Load(options);
        var source = ((IDeviceSettings)RigFile.Load(standIn.WriteRig(keys, inputs)).Acquisition).Open(
            told.Add,
            CancellationToken.None
        );
        return (source, ((IOutputDevice)source).Outputs);
    }

    private sealed class Climb() : OutputSignal(10_000)
    {
        public override bool NeedsInputs => true;

        protected internal override double Volts(long index, ReadOnlySpan<double> inputVolts) =>
            inputVolts[Echo] + 0.01;
    }
}
