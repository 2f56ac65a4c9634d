using Rig.Recordings;

namespace Rig.Tests.Faults;

/// <summary>A <c>rig run</c> whose board or disk fails while a patched cell is being stepped to −20 mV.</summary>
[Long]
public sealed class BoardFaultTests : IDisposable
{
    private const double StepVolts = -1;

    private readonly UnpluggableBoard board = new();

    private string Output => board.Folder["run"];

    public void Dispose() => board.Dispose();

    [Fact]
    public void Run_BoardUnplugged_WarnsOfItsOutputsAndIsThenRefused()
    {
        using var run = StartStep();
        board.Unplug();
        var result = run.Finish();

        FaultAssert.FailedWithOneAlarm(result, "could NOT be returned to their holding values");
        FaultAssert.FailedAndWhole(Output, "unplugged");
        Assert.Equal(1, SealTest("refused").Status);
        Assert.False(Path.Exists(board.Folder["refused"]));
    }

    [Fact]
    public void Run_ReadingHangs_FailsAndBringsBackTheHoldingValue()
    {
        using var run = StartStep();
        board.HangReading();
        var result = run.Finish();

        FaultAssert.FailedWithOneAlarm(result, "has sent no samples for 5 s");
        FaultAssert.FailedAndWhole(Output, "has sent no samples");
        Assert.Equal([UnpluggableBoard.HoldingVolts, StepVolts, UnpluggableBoard.HoldingVolts], board.CommandVolts);
    }

    [Fact]
    public void Run_DiskFails_BringsBackTheHoldingValue()
    {
        var disk = new FaultyDisk(Output);
        using var run = StartStep(disk.Environment);
        disk.Fail();
        var result = run.Finish();
        disk.Heal();

        FaultAssert.FailedWithOneAlarm(result, "The recording cannot be written: Input/output error");
        Assert.Equal([UnpluggableBoard.HoldingVolts, StepVolts, UnpluggableBoard.HoldingVolts], board.CommandVolts);
        RigCli.Succeed("recover", Output);
        FaultAssert.FailedAndWhole(Output, "cut off");
    }

    private CliResult SealTest(string name) =>
        RigCli.Finish(
            RigCli.Start(
                ["run", "seal-test", "--rig", board.WriteRig(), "--out", board.Folder[name]],
                board.Environment
            )
        );

    private ChildProcess StartStep(params (string, string)[] environment)
    {
        var script = board.Folder.Write(
            "step.csx",
            "await rig.Amplifier().PlayRepeatedly([-20.0], _ => rig.Wait(500.Seconds()));"
        );
        var run = RigCli.Start(
            ["run", script, "--rig", board.WriteRig(), "--out", Output, "--renderer", "reference"],
            [.. board.Environment, .. environment]
        );
        run.WaitUntil(
            () => board.CommandVolts.Contains(StepVolts) && Recording.Open(Output).SampleCount > 0,
            "the step"
        );
        return run;
    }
}
