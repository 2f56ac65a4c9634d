using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Analyses;
using Rig.Operator.Reports;
using Rig.Recordings.Log;

namespace Rig.Cli.Commands;

/// <summary>
/// The flags that <c>rig fit gratings</c> and <c>rig fit steps</c> share: the files of spike times and onsets that they
/// read, and where their results go.
/// </summary>
/// <param name="onsetsDescription">The help for <c>--onsets</c>, which says what an onset is in this command.</param>
internal sealed class SpikeTimeOptions(string onsetsDescription)
{
    private readonly Option<string> onsets = new("--onsets") { Description = onsetsDescription, Required = true };
    private readonly Option<bool> json = Options.Json();

    private readonly Option<string[]> spikes = new("--spikes")
    {
        Description = "Spike times in seconds, a file for each cell: text, CSV or .npy.",
        Required = true,
        AllowMultipleArgumentsPerToken = true,
    };

    private readonly Option<string> output = Options.Out(
        "A new folder for fits.json, fits.csv and the figures.",
        required: false
    );

    /// <summary>Adds these flags after the command's own.</summary>
    public void AddTo(Command command)
    {
        command.Add(spikes);
        command.Add(onsets);
        command.Add(output);
        command.Add(json);
    }

    /// <summary>Checks that the results can be written, and reads the files.</summary>
    /// <param name="line">The command line.</param>
    /// <param name="onsetsPerRound">The number of onsets in one showing of the whole stimulus.</param>
    /// <returns>
    /// Each cell's spikes, in the order of their files, and the onsets, which rise and fill whole rounds.
    /// </returns>
    public (CellSpikes[] Cells, double[] OnsetSeconds) Read(ParseResult line, long onsetsPerRound)
    {
        if (line.GetValue(output) is { } folder)
            OutputFile.RequireFreeFolder(folder);

        var onsetSeconds = ReadOnsets(line.GetRequiredValue(onsets), onsetsPerRound);
        var cells = Array.ConvertAll(line.GetRequiredValue(spikes), path => new CellSpikes(EventTimes.Read(path)));
        return (cells, onsetSeconds);
    }

    /// <summary>Prints the fits, and writes them with their figures if a folder was named.</summary>
    /// <param name="line">The command line.</param>
    /// <param name="findings">One fit for each file of spikes, whose index among the files is the fit's unit.</param>
    /// <param name="terminal">Where they are printed.</param>
    public void WriteResults(ParseResult line, Findings findings, Terminal terminal)
    {
        if (line.GetValue(output) is { } folder)
            FitFiles.Write(folder, findings.Fits, findings.Figures);

        var spikeFiles = line.GetRequiredValue(spikes);
        if (line.GetValue(json))
            PrintJson(findings.Fits, spikeFiles, terminal);
        else
            PrintText(findings.Fits, spikeFiles, terminal);
    }

    private static double[] ReadOnsets(string path, long onsetsPerRound)
    {
        var seconds = EventTimes.Read(path);
        if (seconds.Length == 0 || seconds.Length % onsetsPerRound != 0)
            throw new InputException(path, $"{seconds.Length} onsets do not make whole rounds of {onsetsPerRound}");
        if (EventTimes.FirstNotRising(seconds) is { } index)
            throw new InputException(path, $"onset {index + 1} is not later than the one before it");
        return seconds;
    }

    private static void PrintJson(IReadOnlyList<FitRecord> fits, string[] spikeFiles, Terminal terminal)
    {
        var cells = fits.Select(fit => new
        {
            File = spikeFiles[fit.Unit],
            fit.Unit,
            fit.Verdict,
            fit.Reason,
            fit.Values,
            fit.Errors,
        });
        terminal.PrintJson(new { Cells = cells });
    }

    private static void PrintText(IReadOnlyList<FitRecord> fits, string[] spikeFiles, Terminal terminal)
    {
        foreach (var fit in fits)
        {
            terminal.Print($"{spikeFiles[fit.Unit]}: {fit.Verdict} ({fit.Reason})");
            terminal.PrintTable(RowsOf(fit));
        }
    }

    private static IEnumerable<string[]> RowsOf(FitRecord fit)
    {
        foreach (var (name, value) in fit.Values)
        {
            var plusOrMinus = fit.Errors.TryGetValue(name, out var error) ? $" ± {error:0.####}" : "";
            yield return [$"  {name}", $"{value:0.####}{plusOrMinus}"];
        }
    }
}
