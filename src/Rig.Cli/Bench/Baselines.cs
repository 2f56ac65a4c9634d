using System.ComponentModel;
using System.Diagnostics;

namespace Rig.Cli.Bench;

/// <summary>Times numpy and scipy at the same work as Rig, on a computer that has them.</summary>
internal static class Baselines
{
    private const string ScriptResource = "Rig.Cli.Bench.baselines.py";

    // The first Python on the path may lack numpy or scipy, where the system's own has them.
    private static readonly string[] Pythons = ["python3", "/usr/bin/python3", "python"];

    /// <summary>Runs <c>baselines.py</c> with each Python in turn, until one gives a result.</summary>
    /// <param name="arguments">The name of a function of the script, and then that function's arguments.</param>
    /// <returns>The number that the script prints; null without Python, numpy or scipy.</returns>
    public static double? Run(params string[] arguments)
    {
        var script = ReadScript();
        foreach (var python in Pythons)
        {
            if (TryRun(python, ["-c", script, .. arguments]) is { } result)
                return result;
        }
        return null;
    }

    private static string ReadScript()
    {
        var resource = typeof(Baselines).Assembly.GetManifestResourceStream(ScriptResource)!;
        using var reader = new StreamReader(resource);
        return reader.ReadToEnd();
    }

    private static double? TryRun(string python, string[] arguments)
    {
        var start = new ProcessStartInfo(python, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            using var process = Process.Start(start)!;

            // Errors are read and thrown away, so that a full pipe cannot stall the script.
            process.BeginErrorReadLine();
            var printed = process.StandardOutput.ReadToEnd();
            return double.TryParse(printed, out var result) ? result : null;
        }
        catch (Win32Exception)
        {
            // There is no program of that name.
            return null;
        }
    }
}
