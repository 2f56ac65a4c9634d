using System.Diagnostics;
using Rig.Cli;

namespace Rig.Tests.Support;

/// <summary>Runs the <c>rig</c> command.</summary>
internal static class RigCli
{
    public static string Executable { get; } =
        Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "rig.exe" : "rig");

    /// <summary>In this process, which saves starting one.</summary>
    public static CliResult Run(params string[] args)
    {
        StringWriter output = new(),
            error = new();
        var status = Program.Run(args, new Terminal(output, error, interactive: false, CancellationToken.None));
        return new CliResult(status, output.ToString(), error.ToString());
    }

    public static CliResult Succeed(params string[] args)
    {
        var result = Run(args);
        Assert.True(result.Status == 0, $"rig {string.Join(' ', args)} gave {result.Status}: {result.Error}");
        return result;
    }

    /// <summary>As a process of its own, for tests that signal or kill it.</summary>
    public static ChildProcess Start(IEnumerable<string> args, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(Executable, args);
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        return ChildProcess.Launch(start);
    }

    /// <summary>Waits, within its time limit, for a process that <see cref="ChildProcess"/> launched.</summary>
    public static CliResult Finish(Process process) => ((ChildProcess)process).Finish();

    public static void Interrupt(Process process)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Ctrl+C cannot be sent to one process on Windows.");
        PosixSignals.Interrupt(process);
    }

    public static void WaitUntil(Func<bool> condition, string what)
    {
        for (var waited = Stopwatch.StartNew(); !condition(); Thread.Sleep(20))
            Assert.True(waited.Elapsed.TotalSeconds < 90, $"Gave up waiting for {what}.");
    }
}
