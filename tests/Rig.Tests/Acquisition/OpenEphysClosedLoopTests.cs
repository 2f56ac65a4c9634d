using Rig.Core;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Acquisition;

/// <summary>
/// The real stage and real sockets, with a program in Python as the monitor, the retina and Open Ephys.
/// </summary>
[Long]
public sealed class OpenEphysClosedLoopTests
{
    private const int RefreshSamples = 500;
    private static readonly (PointUm Centre, int Sign)[] Cells =
    [
        (new(-170, 130), 1),
        (new(150, 180), -1),
        (new(-60, -170), -1),
    ];

    [Fact]
    public void Run_WithLostMessagesAndARestart_PlacesPatchesOnTheTrueFields()
    {
        Assert.SkipUnless(VirtualScreen.IsAvailable, "This test needs Xvfb.");
        var python = Python.With("numpy", "zmq");
        using var folder = new TempFolder();
        using var screen = new VirtualScreen(64, 64);
        using var publisher = Python.Start(
            python,
            [
                TestData.InRepository("tests/Rig.Tests/Acquisition/open_ephys_publisher.py"),
                screen.FrameBuffer,
                "20",
                "10",
                .. Cells.Select(cell => $"{cell.Centre.X},{cell.Centre.Y},{cell.Sign}"),
            ]
        );
        string[] settings =
        [
            "check_um=80",
            "update_hz=20",
            "duration_s=22",
            "patches=2",
            "repeats=1",
            "candidates=100",
            "image_count=1",
            "separation_um=0",
        ];
        var rig = WriteRig(folder, publisher.ReadLine());
        var run = RigCli.Finish(
            RigCli.Start(
                [
                    "run",
                    "demo",
                    "--rig",
                    rig,
                    "--out",
                    folder["run"],
                    "--seed",
                    "1",
                    "--allow-no-vsync",
                    .. settings.SelectMany(setting => new[] { "--set", setting }),
                    "--set",
                    "centre_error_um=0.1",
                ],
                screen.Environment
            )
        );
        publisher.StandardInput.Close();
        var published = RigCli.Finish(publisher);
        Assert.True((run.Status, published.Status) == (0, 0), run.Error + published.Error);
        Assert.InRange(int.Parse(published.Out), 5, 200);

        var recording = Recording.Open(folder["run"]);
        var summary = RecordingSummary.Of(recording);
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"{run.Error}{summary.Frames}\n{string.Join('\n', summary.Units)}"
        );
        Assert.True(summary.Complete);
        Assert.InRange(summary.Frames.Verified, summary.Frames.Shown / 2, summary.Frames.Shown);
        var patches = recording
            .All<EpochQueued>()
            .Skip(1)
            .SelectMany(epoch => epoch.Scene.Layers)
            .Select(layer => new PointUm(layer.XUm.At(0), layer.YUm.At(0)))
            .Distinct()
            .ToList();
        Assert.Equal(Cells.Length, patches.Count);
        Assert.All(Cells, cell =>
        {
            var field = Assert
                .Single(summary.Units, unit =>
                    unit.Rf is { } rf && new PointUm(rf.XUm, rf.YUm).DistanceTo(cell.Centre) < 30
                )
                .Rf!;
            Assert.Single(patches, patch => patch.DistanceTo(new PointUm(field.XUm, field.YUm)) < 10);
        });

        // One block is lost 2 s into the noise and one channel of a block at 5 s.
        // The publisher is away from 8 s to 9 s.
        var gaps = recording.All<SampleGap>().ToList();
        Assert.Equal(
            [(0, RefreshSamples), (30_000, RefreshSamples)],
            gaps.Take(2).Select(gap => (gap.FirstSample - gaps[0].FirstSample, gap.Count))
        );
        Assert.InRange(gaps[2].Count, 9000, 60_000);
        Assert.Single(summary.Alarms, alarm => alarm.Contains("restarted its sample numbers"));

        var (from, to) = (gaps[2].FirstSample + gaps[2].Count + 20_000, gaps[2].FirstSample + gaps[2].Count + 60_000);
        var bright = recording
            .ReadChannel(3, from, to)
            .Select(step => step * 10.24 / 32768 > 1.7 ? 1 << 2 : 0)
            .ToList();
        Assert.Contains(1 << 2, bright);
        Assert.Equal(bright, recording.ReadChannel(4, from, to).Select(word => (int)word));
    }

    private static string WriteRig(TempFolder folder, string port)
    {
        folder.Write(
            "probe.json",
            """{"probes": [{"si_units": "um", "contact_positions": [[-200, 200], [200, 200], [0, -200]]}]}"""
        );
        return folder.Write(
            "rig.toml",
            $$"""
            [display]
            width_px = 64
            height_px = 64
            um_per_px = 10
            refresh_hz = 20
            marker = { left_px = 62, top_px = 62, width_px = 2, height_px = 2 }
            [stage]
            port = {{VirtualScreen.FreePort()}}
            [detection]
            common_reference = false
            learn_s = 10
            [acquisition]
            kind = "open-ephys"
            port = {{port}}
            probe = "probe.json"
            adc = [{ name = "photodiode", channel = 3 }]
            """
        );
    }
}
