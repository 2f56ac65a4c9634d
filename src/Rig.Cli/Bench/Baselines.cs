using System.ComponentModel;
using System.Diagnostics;

namespace Rig.Cli.Bench;

/// <summary>Runs the numpy and scipy baselines, on a computer that has them.</summary>
internal static class Baselines
{
    private static readonly string[] Pythons = ["python3", "/usr/bin/python3", "python"];

    /// <summary>What <c>baselines.py</c> prints; null without Python, numpy or scipy.</summary>
    public static double? Run(params string[] arguments)
    {
        using var script = new StreamReader(
            typeof(Baselines).Assembly.GetManifestResourceStream("Rig.Cli.Bench.baselines.py")!
        );
        var text = script.ReadToEnd();
        return Pythons
            .Select(python => Try(python, ["-c", text, .. arguments]))
            .FirstOrDefault(result => result is not null);
    }

    private static double? Try(string python, string[] arguments)
    {
        try
        {
            using var process = Process.Start(
                new ProcessStartInfo(python, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
            )!;
            process.BeginErrorReadLine();
            return double.TryParse(process.StandardOutput.ReadToEnd(), out var result) ? result : null;
        }
        catch (Win32Exception)
        {
            return null;
        }
    }
}
