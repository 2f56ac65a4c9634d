using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Faults;

/// <summary>What must hold after any fault.</summary>
internal static class FaultAssert
{
    /// <summary>The run failed for this cause, and its recording needs no repair.</summary>
    public static Recording FailedAndWhole(string folder, string cause)
    {
        Assert.Empty(Recovery.Run(folder));
        var recording = Recording.Open(folder);
        Assert.Equal(RunOutcome.Failed, recording.End!.Outcome);
        Assert.Contains(cause, recording.End.Reason);
        Assert.Empty(recording.Damage);
        Assert.True(recording.SampleCount > 0);
        return recording;
    }

    /// <summary>A <c>rig run</c> ended with status 1, and raised just one alarm that names the cause.</summary>
    public static void FailedWithOneAlarm(CliResult result, string cause)
    {
        Assert.True(result.Status == 1, result.Error);
        var alarms = result.Error.Split('\n').Where(line => line.StartsWith("ALARM", StringComparison.Ordinal));
        Assert.Single(alarms, alarm => alarm.Contains(cause));
    }
}
