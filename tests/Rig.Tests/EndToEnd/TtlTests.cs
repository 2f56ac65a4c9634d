using Rig.Core.Devices;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Hosting;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Simulation;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Tests.EndToEnd;

public sealed class TtlTests : IDisposable
{
    private const int TriggerEvery = 15_000;
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Run_MarkerOnALine_VerifiesFramesAndMarksEachEpoch()
    {
        var (recording, device) = Run("repeats=4", "grey_ms=100");
        Assert.Equal(new FrameCounts(72, 72, 0, 0), RecordingSummary.Of(recording).Frames);
        Assert.Equal(210, recording.Frames[0].OnsetSample, 3.0);

        var rising = recording.All<TtlEdge>().Where(edge => edge.High).ToList();
        Assert.Equal([0, 1, 2, 3], rising.Select(edge => edge.Epoch));
        Assert.Equal(device.RisingSamples, rising.Select(edge => edge.EdgeSample));
        Assert.All(rising, edge => Assert.Equal(Onset(recording, edge.Epoch), edge.EdgeSample, 300.0));
        Assert.False(recording.All<TtlEdge>().Last().High);
    }

    [Fact]
    public void Run_AwaitingTriggers_StartsEachEpochJustAfterOne()
    {
        var (recording, _) = Run("repeats=3", "grey_ms=100", "await_trigger=true");
        var onsets = Enumerable.Range(0, 3).Select(epoch => Onset(recording, epoch)).ToList();
        Assert.All(onsets, onset => Assert.InRange(onset % TriggerEvery, 210, 600));
        Assert.Equal(3, onsets.DistinctBy(onset => (int)onset / TriggerEvery).Count());
    }

    [Fact]
    public void Schedule_BeyondItsLimitsOrAborted_IsClampedAndReturnsToHolding()
    {
        var (schedule, volts, sample) = (new OutputSchedule(["command"], closesLoop: false), new double[1], 0);
        double[] Next(int count) =>
            [.. Enumerable.Range(0, count).Select(_ => schedule.Next(sample++, [], volts) + volts[0])];
        schedule.Play(0, new Waveform([5]));
        Assert.Equal([0, 0], Next(2));
        schedule.Hold(0, -1, -2, 2);
        Waveform first = new([1, 9, double.NaN]),
            endless = new([0.5], 1000);
        schedule.Play(0, first);
        schedule.Play(0, endless);
        schedule.Play(0, new Waveform([2]));
        Assert.Equal([1, 2, -1, 0.5], Next(4));
        schedule.Abort();
        Assert.Equal([-1, -1], Next(2));
        Assert.Equal((2, null, "it was stopped"), (first.StartSample, first.Fault, endless.Fault));
    }

    private static double Onset(Recording recording, int epoch) =>
        recording.Frames.First(frame => frame.Epoch == epoch).OnsetSample;

    private (Recording, DigitalBoard) Run(params string[] settings)
    {
        var file = RigFile.Load(
            SmallRig.Write(
                folder,
                "late_frame_share = 0\n[ttl]\nmarker_line = 2\ntrigger_line = 0\nepoch_line = 5",
                "marker = { width_px = 4, height_px = 4, code = 'binary' }",
                marker: false,
                cells: 1
            )
        );
        var renderer = new ReferenceRasteriser(file.Screen, file.Gamma);
        var stage = new Presenter(renderer, file.Screen);
        var device = new DigitalBoard(
            new VirtualRig(
                (VirtualAcquisition)file.Acquisition,
                file.Simulation,
                stage,
                renderer,
                file.Screen,
                1,
                realTime: false
            )
        );
        using (var rig = new OpenRig(file, new Pipeline(file.Description, device, stage)))
        {
            var what = Procedure.Load("spot", settings);
            using var writer = rig.StartRecording(folder["run"], what, 1, new Specimen());
            using var run = new Run(rig.Pipeline, 1);
            Assert.Equal(new RunEnded(RunOutcome.Finished, ""), run.Execute(what.Protocol, writer));
        }
        return (Recording.Open(folder["run"]), device);
    }

    /// <summary>Puts the photodiode through a comparator onto line 2, and a microscope's pulses on line 0.</summary>
    private sealed class DigitalBoard(ISampleSource inner) : ISampleSource, IOutputDevice
    {
        private uint lines;

        public List<long> RisingSamples { get; } = [];

        public SourceLayout Layout { get; } =
            inner.Layout with
            {
                Channels = [.. inner.Layout.Channels.SkipLast(1), new Channel("digital", ChannelRole.Digital, 1, "")],
            };

        public OutputSchedule Outputs { get; } = new([], closesLoop: false);

        public bool IsRealTime => false;

        public void Start() => inner.Start();

        public bool Read(SampleBlock block)
        {
            inner.Read(block);
            for (var row = 0; row < block.Count; row++)
            {
                var (sample, before) = (block.FirstSample + row, lines);
                ref var last = ref block.Buffer[((row + 1) * block.Channels) - 1];
                last = (short)(
                    (last * inner.Layout.Channels[^1].UnitsPerStep > 1 ? 4 : 0) | (sample % TriggerEvery < 20 ? 1 : 0)
                );
                if ((lines = Outputs.Next(sample, [], [])) == 1 << 5 && before == 0)
                    RisingSamples.Add(sample);
            }
            return true;
        }

        public void Dispose() => inner.Dispose();
    }
}
