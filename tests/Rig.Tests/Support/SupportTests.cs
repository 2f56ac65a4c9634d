using System.Diagnostics;
using Xunit.Sdk;

namespace Rig.Tests.Support;

/// <summary>The helpers that keep other tests from hanging, or from passing without checking anything.</summary>
public class SupportTests
{
    // Prints the number of a process of its own, and then waits for it.
    private const string Hang = "echo complaint >&2; echo result; sleep 600 & echo $!; wait";

    [Fact]
    [Long]
    public void Finish_PastTheLimit_KillsTheTreeAndQuotesWhatWasPrinted()
    {
        using var shell = Shell(Hang, TimeSpan.FromSeconds(2));
        var message = Assert.Throws<TimeoutException>(shell.Finish).Message;

        Assert.Contains("limit of 2 s", message);
        Assert.Contains("Standard error:\ncomplaint", message);
        AwaitEnd(message.Split("Standard output:\nresult\n")[1].Split('\n')[0]);
    }

    [Fact]
    public void EndTest_WithAProcessLeftRunning_KillsItsTree()
    {
        var shell = Shell(Hang);
        Assert.Equal("result", shell.ReadLine());
        var grandchild = shell.ReadLine();

        ChildProcess.EndTest();
        AwaitEnd(grandchild);
    }

    [Fact]
    public void WaitUntil_ProcessEndsFirst_FailsWithWhatItPrinted()
    {
        using var shell = Shell("echo complaint >&2; exit 3");
        var message = Assert.Throws<InvalidOperationException>(() => shell.WaitUntil(() => false, "dawn")).Message;
        Assert.Contains("ended before dawn. It gave 3.", message);
        Assert.Contains("Standard error:\ncomplaint", message);
    }

    [Fact]
    public void All_OfNothing_Fails() =>
        Assert.ThrowsAny<XunitException>(() => Assert.All(Array.Empty<int>(), _ => { }));

    [Theory]
    [InlineData(2, 3)]
    [InlineData(3, 2)]
    public void ZipExactly_UnequalLengths_Fails(int first, int second) =>
        Assert.ThrowsAny<XunitException>(() =>
            new int[first]
                .ZipExactly(new int[second])
                .ToList()
        );

    private static ChildProcess Shell(string script, TimeSpan? limit = null)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "This test needs a POSIX shell.");
        return ChildProcess.Launch(new ProcessStartInfo("/bin/sh", ["-c", script]), limit);
    }

    // A killed process stays listed, in state Z, until some parent collects it.
    private static void AwaitEnd(string processId) =>
        RigCli.WaitUntil(
            () =>
            {
                using var ps = ChildProcess.Launch("ps", "-o", "stat=", "-p", $"{int.Parse(processId)}");
                return ps.Finish().Out.Trim() is "" or ['Z', ..];
            },
            $"process {processId} to end"
        );
}
