using System.Diagnostics;
using System.Text.Json.Nodes;
using Rig.Cli;

namespace Rig.Tests.Support;

internal sealed record CliResult(int Status, string Out, string Error)
{
    public JsonNode Json => JsonNode.Parse(Out)!;
}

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
    public static Process Start(IEnumerable<string> args, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(Executable, args)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        return Process.Start(start)!;
    }

    public static CliResult Finish(Process process)
    {
        var error = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new CliResult(process.ExitCode, output, error.Result);
    }

    public static void Interrupt(Process process)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Ctrl+C cannot be sent to one process on Windows.");
        Process.Start("kill", ["-INT", $"{process.Id}"]).WaitForExit();
    }

    public static void WaitUntil(Func<bool> condition, string what)
    {
        for (var waited = Stopwatch.StartNew(); !condition(); Thread.Sleep(20))
            Assert.True(waited.Elapsed.TotalSeconds < 90, $"Gave up waiting for {what}.");
    }
}
