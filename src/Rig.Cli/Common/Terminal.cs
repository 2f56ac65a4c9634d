using System.Diagnostics;
using System.Text.Json;
using Rig.Core;
using Rig.Hosting;

namespace Rig.Cli;

/// <summary>
/// How a command talks to its user. Results go to standard output; progress, warnings and errors go to standard error.
/// Its methods are safe from any thread.
/// </summary>
/// <param name="output">Standard output.</param>
/// <param name="error">Standard error.</param>
/// <param name="interactive">Standard error is a terminal, on which a line can be written over.</param>
/// <param name="interrupted">Cancelled by Ctrl+C.</param>
internal sealed class Terminal(TextWriter output, TextWriter error, bool interactive, CancellationToken interrupted)
{
    private const int ColumnGap = 2;
    private const int NarrowestLine = 40;

    private readonly Lock gate = new();
    private readonly Stopwatch sinceProgress = Stopwatch.StartNew();
    private readonly double progressEverySeconds = interactive ? 0.1 : 10;
    private int progressLength;
    private LabFolder? lab;

    /// <summary>Standard output.</summary>
    public TextWriter Out => output;

    /// <summary>Standard error.</summary>
    public TextWriter Error => error;

    /// <summary>Cancelled by Ctrl+C.</summary>
    public CancellationToken Interrupted => interrupted;

    /// <summary>Set by commands that have something to put in order before they exit.</summary>
    public bool HandlesInterrupt { get; set; }

    /// <summary>Writes a line of the result.</summary>
    public void Print(string line = "") => Write(output, line);

    /// <summary>Writes a line for the operator that is not part of the result.</summary>
    public void Tell(string line) => Write(error, line);

    /// <summary>Writes the result as one JSON document.</summary>
    public void PrintJson<T>(T value) => Print(JsonSerializer.Serialize(value, Json.Indented));

    /// <summary>Writes rows in columns. The last column is not padded, so it may be long.</summary>
    public void PrintTable(params IEnumerable<string[]> rows)
    {
        var table = rows.ToList();
        int WidthOf(int column) => table.Max(row => row[column].Length) + ColumnGap;

        foreach (var row in table)
        {
            var padded = row[..^1].Select((cell, column) => cell.PadRight(WidthOf(column)));
            var line = string.Concat(padded) + row[^1];
            Print(line.TrimEnd());
        }
    }

    /// <summary>
    /// Writes an error, and gives back the exit status, so that a command can end with one statement.
    /// </summary>
    public int Fail(int status, string message)
    {
        Tell($"rig: {message}");
        return status;
    }

    /// <summary>
    /// Waits for the operator to type yes. It is false if they type anything else, or there is no input.
    /// </summary>
    public bool Confirm(string request, CancellationToken cancel)
    {
        Tell($"{request} Then type yes.");
        var reading = Task.Run(Console.In.ReadLine, cancel);
        var answer = reading.WaitAsync(cancel).GetAwaiter().GetResult();
        return "yes".Equals(answer?.Trim(), StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Shows one line that keeps changing; in a file or a pipe, a new line now and then.</summary>
    public void Progress(string line)
    {
        lock (gate)
        {
            if (sinceProgress.Elapsed.TotalSeconds < progressEverySeconds)
                return;
            sinceProgress.Restart();
            if (!interactive)
            {
                error.WriteLine(line);
                return;
            }

            // A line that wraps could not be written over.
            var width = Math.Max(NarrowestLine, Console.WindowWidth - 1);
            var shortened = line[..Math.Min(line.Length, width)];
            error.Write($"\r{shortened.PadRight(progressLength)}");
            progressLength = shortened.Length;
        }
    }

    /// <summary>
    /// Opens the lab's folder that <c>--lab</c> names, and tells the operator of any plug-in that fails.
    /// </summary>
    public LabFolder OpenLab(string? folder)
    {
        lab = LabFolder.Open(folder ?? "", line => Tell($"Note: {line}"));
        return lab;
    }

    /// <summary>The name of the innermost plug-in whose code an error passed through, or null.</summary>
    public string? PluginBehind(Exception fault)
    {
        var plugins = lab?.Registry.Plugins ?? [];
        foreach (var frame in new StackTrace(fault).GetFrames())
        {
            var assembly = frame.GetMethod()?.Module.Assembly;
            if (plugins.FirstOrDefault(plugin => plugin.Assembly == assembly) is { } culprit)
                return culprit.Identity.Name;
        }
        return null;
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
