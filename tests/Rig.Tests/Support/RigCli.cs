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

    public static CliResult Finish(Process process)
    {
        if (process is ChildProcess child)
            return child.Finish();

        var error = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEndAsync();
        if (!process.WaitForExit(ChildProcess.DefaultLimit))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"The process did not end.\n{output.Result}\n{error.Result}");
        }
        return new CliResult(process.ExitCode, output.Result, error.Result);
    }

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
