using System.Diagnostics;
using System.Text.Json;
using Rig.Core;

namespace Rig.Cli;

/// <summary>Results go to standard output; progress, warnings and errors to standard error.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool interactive, CancellationToken interrupted)
{
    private readonly Lock gate = new();
    private readonly Stopwatch sinceProgress = Stopwatch.StartNew();
    private int progressLength;

    public TextWriter Out => output;

    public TextWriter Error => error;

    /// <summary>Cancelled by Ctrl+C.</summary>
    public CancellationToken Interrupted => interrupted;

    /// <summary>Set by commands that have something to put in order before they exit.</summary>
    public bool HandlesInterrupt { get; set; }

    public void Print(string line = "") => Write(output, line);

    public void Tell(string line) => Write(error, line);

    /// <summary>Waits for the operator to say that something is done. False if they say anything else, or there is no input.</summary>
    public bool Confirm(string request, CancellationToken cancel)
    {
        Tell($"{request} Then type yes.");
        var answer = Task.Run(Console.In.ReadLine, cancel).WaitAsync(cancel).GetAwaiter().GetResult();
        return "yes".Equals(answer?.Trim(), StringComparison.OrdinalIgnoreCase);
    }

    public void PrintJson<T>(T value) => Print(JsonSerializer.Serialize(value, Json.Indented));

    /// <summary>Prints rows in columns. The last column is not padded, so it may be long.</summary>
    public void PrintTable(params IEnumerable<string[]> rows)
    {
        var all = rows.ToList();
        foreach (var row in all)
            Print(
                string.Concat(
                        row.Select(
                            (cell, i) => cell.PadRight(i == row.Length - 1 ? 0 : all.Max(other => other[i].Length) + 2)
                        )
                    )
                    .TrimEnd()
            );
    }

    public int Fail(int status, string message)
    {
        Tell($"rig: {message}");
        return status;
    }

    /// <summary>One line that keeps changing; in a file or a pipe, a new line now and then.</summary>
    public void Progress(string line)
    {
        lock (gate)
        {
            if (sinceProgress.Elapsed.TotalSeconds < (interactive ? 0.1 : 10))
                return;
            sinceProgress.Restart();
            if (!interactive)
            {
                error.WriteLine(line);
                return;
            }
            line = line[..Math.Min(line.Length, Math.Max(40, Console.WindowWidth - 1))];
            error.Write($"\r{line.PadRight(progressLength)}");
            progressLength = line.Length;
        }
    }

    private void Write(TextWriter writer, string line)
    {
        lock (gate)
        {
            if (progressLength > 0)
                error.Write($"\r{new string(' ', progressLength)}\r");
            progressLength = 0;
            writer.WriteLine(line);
        }
    }
}
