using Rig.Acquisition.Ni;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Acquisition;

/// <summary>The <c>rig</c> process, with a real stage and the stand-in for NI-DAQmx.</summary>
public sealed class NiCommandTests : IDisposable
{
    private readonly NiStandIn standIn = new();
    private readonly VirtualScreen screen;

    public NiCommandTests()
    {
        Assert.SkipUnless(VirtualScreen.IsAvailable, "These tests need Xvfb.");
        screen = new VirtualScreen(320, 240);
    }

    public void Dispose()
    {
        screen.Dispose();
        standIn.Dispose();
    }

    [Fact]
    [Long]
    public void Run_WholeProtocolAndThenEachFault_EndsInItsOwnMessageAndAValidRecording()
    {
        var rig = standIn.WriteRig(inputs: ", { name = 'battery', channel = 'ai2' }");
        (CliResult, Recording) Run(string name, string options, params string[] what)
        {
            var result = Rig(
                options,
                ["run", .. what, "--rig", rig, "--out", standIn.Folder[name], "--allow-no-vsync"]
            );
            Assert.True(Recording.IsAt(standIn.Folder[name]), result.Error);
            var recording = Recording.Open(standIn.Folder[name]);
            Assert.Empty(recording.Damage);
            var (battery, step) = (
                recording.ReadChannel(2, 1000, 2000),
                recording.Metadata.Acquisition.Channels[2].UnitsPerStep
            );
            Assert.Equal(1000, battery.Count(steps => Math.Abs((steps * step) - 3) < 1e-3));
            return (result, recording);
        }

        var (whole, recorded) = Run("whole", "", "spot", "--set", "repeats=1");
        Assert.True(whole.Status == 0, whole.Error);
        Assert.NotEmpty(recorded.Frames);
        Assert.Equal(NiStandIn.Safe, standIn.Log[^1]);

        foreach (
            var (status, message) in new[] { (-200279, "overran"), (-200290, "underflowed"), (-88709, "unplugged") }
        )
        {
            File.Move(standIn.Folder["log"], standIn.Folder["earlier"], overwrite: true);
            var (result, recording) = Run(message, $"fault={status} at=5000", "light-steps", "--set", "step_ms=500000");
            Assert.Equal((1, RunOutcome.Failed), (result.Status, recording.End!.Outcome));
            Assert.Contains(message, result.Error);
            Assert.Equal(message == "unplugged", result.Error.Contains("could NOT be returned"));
            Assert.Equal(NiStandIn.Safe, standIn.Log[^1]);
            Assert.DoesNotContain(standIn.Log, line => line.Contains("VIOLATION"));
        }
    }

    [Fact]
    [Long]
    public void Check_WithASparePair_ReportsTheLoopback()
    {
        var rig = standIn.WriteRig("loopback = { output = 'ao1', input = 'ai7' }");
        var checks = Rig("gain=0.95", "check", "--rig", rig, "--allow-no-vsync", "--json").Json["checks"]!.AsArray();
        Assert.Equal(0.95, (double)checks.Single(check => (string?)check!["name"] == "loopback gain")!["value"]!, 1e-3);
    }

    [Fact]
    public void Devices_ListsTheBoardAndTheDisplay()
    {
        Assert.Contains("Dev1  Stand-in  ai0 to ai7  ao0 to ao1", Rig("", "devices").Out);
        var found = Rig("", "devices", "--json").Json;
        Assert.Equal(
            ("Dev1", 320),
            ((string?)found["boards"]![0]!["device"], (int)found["displays"]![0]!["width_px"]!)
        );
    }

    [Fact]
    public void Commands_WithNoDriverOrDisplay_SaySo()
    {
        CliResult Bare(params string[] args) =>
            RigCli.Finish(
                RigCli.Start(args, (Daqmx.LibraryVariable, standIn.Folder["absent.so"]), ("SDL_VIDEO_DRIVER", "dummy"))
            );

        var listed = Bare("devices");
        Assert.Equal(0, listed.Status);
        Assert.Contains("driver is not installed", listed.Out);
        Assert.Contains("no display", listed.Out);
        var run = Bare("run", "spot", "--rig", standIn.WriteRig(), "--out", standIn.Folder["run"]);
        Assert.Equal(1, run.Status);
        Assert.Contains("driver is not installed", run.Error);
    }

    private CliResult Rig(string options, params string[] args) =>
        RigCli.Finish(RigCli.Start(args, [screen.Environment, .. standIn.Environment(options)]));
}
