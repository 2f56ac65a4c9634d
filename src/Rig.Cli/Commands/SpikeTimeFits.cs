using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Analyses;
using Rig.Operator.Reports;

namespace Rig.Cli.Commands;

/// <summary>What the fits to a lab's lists of spike times and onsets share: their flags, reading the lists, and giving the results.</summary>
internal sealed class SpikeTimeFits
{
    private readonly Option<string[]> spikes = new("--spikes")
    {
        Description = "Spike times in seconds, a file for each cell: text, CSV or .npy.",
        Required = true,
        AllowMultipleArgumentsPerToken = true,
    };

    private readonly Option<string> onsets;
    private readonly Option<string> output = Options.Out(
        "A new folder for fits.json, fits.csv and the figures.",
        required: false
    );
    private readonly Option<bool> json = Options.Json();

    public SpikeTimeFits(Command command, string onsetsDescription)
    {
        onsets = new("--onsets") { Description = onsetsDescription, Required = true };
        foreach (var option in new Option[] { spikes, onsets, output, json })
            command.Add(option);
    }

    /// <summary>The number of sorted times from one time up to, but not at, another.</summary>
    public static double Count(double[] times, double from, double to) => Before(times, to) - Before(times, from);

    /// <summary>Each cell's sorted spike times, and the onsets, which make whole rounds of the given length.</summary>
    public (double[][] Cells, double[] Onsets) Read(ParseResult line, long round)
    {
        if (line.GetValue(output) is { } folder)
            OutputFile.RequireFreeFolder(folder);
        var path = line.GetRequiredValue(onsets);
        var times = Times(path);
        if (times.Length == 0 || times.Length % round != 0)
            throw new InputException(path, $"{times.Length} onsets do not make whole rounds of {round}");
        for (var i = 1; i < times.Length; i++)
        {
            if (times[i] <= times[i - 1])
                throw new InputException(path, $"onset {i + 1} is not later than the one before it");
        }
        return ([.. line.GetRequiredValue(spikes).Select(file => Times(file).Order().ToArray())], times);
    }

    /// <param name="findings">With one fit for each file of spikes, whose place among them is its unit.</param>
    public void Give(ParseResult line, Terminal terminal, Findings findings)
    {
        var files = line.GetRequiredValue(spikes);
        if (line.GetValue(output) is { } folder)
            FitFiles.Write(folder, findings.Fits, findings.Figures);
        if (line.GetValue(json))
        {
            terminal.PrintJson(
                new
                {
                    Cells = findings.Fits.Select(fit => new
                    {
                        File = files[fit.Unit],
                        fit.Unit,
                        fit.Verdict,
                        fit.Reason,
                        fit.Values,
                        fit.Errors,
                    }),
                }
            );
            return;
        }
        foreach (var fit in findings.Fits)
        {
            terminal.Print($"{files[fit.Unit]}: {fit.Verdict} ({fit.Reason})");
            terminal.PrintTable(
                fit.Values.Select(number =>
                    new[]
                    {
                        $"  {number.Key}",
                        $"{number.Value:0.####}{(fit.Errors.TryGetValue(number.Key, out var error) ? $" ± {error:0.####}" : "")}",
                    }
                )
            );
        }
    }

    private static double[] Times(string path)
    {
        if (!path.EndsWith(".npy", StringComparison.OrdinalIgnoreCase))
        {
            // A silent cell's file is empty.
            return new FileInfo(path) is { Exists: true, Length: 0 }
                ? []
                : NumberTable.Read(path, maxColumns: 1).Column(0);
        }
        var (values, shape) = Npy.Read<double>(path);
        if (shape.Count(length => length > 1) > 1)
            throw new InputException(path, $"the array is {string.Join(" × ", shape)}, but must be one list of times");
        return Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var bad
            ? throw new InputException(path, $"time {bad + 1} is not a finite number")
            : values;
    }

    private static int Before(double[] times, double time)
    {
        var index = Array.BinarySearch(times, time);
        while (index > 0 && times[index - 1] == time)
            index--;
        return index < 0 ? ~index : index;
    }
}
