namespace Rig.Tests.Days;

public class SimulatedDayTests
{
    [Theory]
    [Long]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Day_WithKillsUnpluggedDevicesAndAStalledDisk_EndsAsItsOperatorMeant(bool isArray)
    {
        Assert.SkipUnless(FaultyDisk.IsAvailable, "A disk can be stalled only on Linux, with a C compiler.");
        using var day = new SimulatedDay(isArray, seed: isArray ? 1 : 2);
        await day.Work(cells: 2, [.. Enum.GetValues<Mishap>(), Mishap.None, Mishap.None]);

        var audit = new DayAudit(day.Rig.Day, day.Runs);
        Assert.Empty(audit.Faults);
        Assert.InRange(Assert.Single(audit.Kills).MostS, 0, 1);
        Assert.Equal(isArray, audit.UnitsSeenAgain > 0);

        // The audit does see a run that is under the wrong cell.
        var confused = day.Runs.Select(run => run.Serial == 1 ? run with { Cell = 2 } : run).ToList();
        Assert.Contains(new DayAudit(day.Rig.Day, confused).Faults, fault => fault.Contains("its cell should be"));

        RigCli.Succeed("recover", day.Rig.Day);
        RigCli.Succeed("report", day.Rig.Day);
    }
}
