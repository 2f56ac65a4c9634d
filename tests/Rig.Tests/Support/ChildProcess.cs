using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;

namespace Rig.Tests.Support;

internal sealed record CliResult(int Status, string Out, string Error)
{
    public JsonNode Json => JsonNode.Parse(Out)!;
}

/// <summary>The one way in which a test starts a process.</summary>
/// <remarks>
/// The process and its descendants are killed when its time is up or it is disposed of, so nothing that waits on it
/// can wait for ever. Each failure quotes what the process printed. The benchmarks use this class too, so it throws
/// where a test would assert.
/// </remarks>
internal sealed class ChildProcess : Process
{
    /// <summary>How long a killed process may take to go, and its pipes to close.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(90);
    private static readonly AsyncLocal<ConcurrentQueue<ChildProcess>?> StartedByThisTest = new();

    private readonly Lock gate = new();
    private readonly StringBuilder output = new();
    private readonly StringBuilder error = new();
    private readonly TimeSpan limit;
    private readonly Timer deadline;
    private readonly Task errorReader;
    private volatile bool ranOutOfTime;
    private bool isDisposed;

    private ChildProcess(ProcessStartInfo start, TimeSpan limit)
    {
        this.limit = limit;
        StartInfo = start;
        Start();
        errorReader = Collect(StandardError, error);
        deadline = new Timer(_ => OnDeadline(), null, limit, Timeout.InfiniteTimeSpan);
    }

    /// <summary>About ten times what the slowest process needs, which leaves room for a busy computer.</summary>
    public static TimeSpan DefaultLimit { get; set; } = TimeSpan.FromMinutes(5);

    /// <summary>What the process has written to standard error so far.</summary>
    public string ErrorSoFar => TextOf(error);

    /// <summary>Starts a process with its standard streams redirected and with Ctrl+C able to reach it.</summary>
    public static ChildProcess Launch(ProcessStartInfo start, TimeSpan? limit = null)
    {
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        PosixSignals.StopIgnoringInterrupts();

        var child = new ChildProcess(start, limit ?? DefaultLimit);
        StartedByThisTest.Value?.Enqueue(child);
        return child;
    }

    public static ChildProcess Launch(string program, params IEnumerable<string> args) =>
        Launch(new ProcessStartInfo(program, args));

    /// <summary>Starts to note each process that the calling test launches.</summary>
    public static void BeginTest() => StartedByThisTest.Value = [];

    /// <summary>Kills whatever the calling test has left running since <see cref="BeginTest"/>.</summary>
    public static void EndTest()
    {
        foreach (var child in StartedByThisTest.Value ?? [])
            child.Dispose();
    }

    /// <summary>Waits for the next line of standard output, which must come.</summary>
    public string ReadLine()
    {
        var line = StandardOutput.ReadLine();
        if (line is not null)
            return line;
        throw new InvalidOperationException(Describe("ended before it printed a line", Drain()));
    }

    /// <summary>Waits for something that the process should bring about before it ends.</summary>
    public void WaitUntil(Func<bool> condition, string what, int pollMs = 20)
    {
        var waited = Stopwatch.StartNew();
        while (true)
        {
            // Read first, so that what the process did just before it ended still counts.
            var hadEnded = HasExited && errorReader.IsCompleted;
            if (condition())
                return;
            if (hadEnded)
                throw new InvalidOperationException(Describe($"ended before {what}", Drain()));
            if (waited.Elapsed > LongestWait)
            {
                KillTree();
                throw new TimeoutException(Describe($"was killed after a long wait for {what}", Drain()));
            }
            Thread.Sleep(pollMs);
        }
    }

    /// <summary>Waits for the process to end. The result lacks any output that was read earlier.</summary>
    /// <exception cref="TimeoutException">It was killed at its time limit.</exception>
    public CliResult Finish()
    {
        var result = Drain();
        if (ranOutOfTime)
            throw new TimeoutException(Describe("did not end", result));
        return result;
    }

    protected override void Dispose(bool disposing)
    {
        lock (gate)
        {
            // There is no deadline if the process could not be started.
            if (disposing && !isDisposed && deadline is not null)
            {
                deadline.Dispose();
                KillTree();
            }
            isDisposed = true;
        }
        base.Dispose(disposing);
    }

    // A thread of its own, since tests that block can starve the thread pool.
    private static Task Collect(StreamReader stream, StringBuilder text) =>
        Task.Factory.StartNew(() => Copy(stream, text), TaskCreationOptions.LongRunning);

    private static void Copy(StreamReader stream, StringBuilder text)
    {
        // One character at a time, since a read of many can wait for more while it holds some.
        for (var next = stream.Read(); next >= 0; next = stream.Read())
        {
            lock (text)
                text.Append((char)next);
        }
    }

    private static string TextOf(StringBuilder text)
    {
        lock (text)
            return text.ToString();
    }

    private CliResult Drain()
    {
        var outputReader = Collect(StandardOutput, output);
        var status = WaitForExit(limit + Grace) ? ExitCode : -1;
        Task.WaitAll([outputReader, errorReader], Grace);
        return new CliResult(status, TextOf(output), ErrorSoFar);
    }

    private void OnDeadline()
    {
        lock (gate)
        {
            if (isDisposed || HasExited)
                return;
            ranOutOfTime = true;
            KillTree();
        }
    }

    private void KillTree()
    {
        if (HasExited)
            return;
        Kill(entireProcessTree: true);
        WaitForExit(Grace);
    }

    private string Describe(string problem, CliResult result)
    {
        var command = string.Join(' ', [StartInfo.FileName, StartInfo.Arguments, .. StartInfo.ArgumentList]);
        var end = ranOutOfTime ? $"It was killed at its limit of {limit.TotalSeconds} s" : $"It gave {result.Status}";
        return $"`{command}` {problem}. {end}.\nStandard output:\n{result.Out}\nStandard error:\n{result.Error}";
    }
}
