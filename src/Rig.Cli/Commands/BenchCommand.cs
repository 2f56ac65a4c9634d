using System.CommandLine;
using Rig.Cli.Bench;
using Rig.Core;
using Rig.Hosting;

namespace Rig.Cli.Commands;

/// <summary><c>rig bench</c>: measures whether this computer's processor and disk keep up with an array.</summary>
internal sealed class BenchCommand(Terminal terminal)
{
    private const double DefaultMapSeconds = 15;
    private const double StandardLearnSeconds = 60;
    private const int SoakFactor = 10;

    // A rig's own time for learning templates is cut to this, so that its answer comes quickly.
    private const double LongestRigLearnSeconds = 30;

    private static readonly NumberRange MapSecondsRange = new(Min: 1, Max: 86_400);

    private readonly Option<string> rig = Options.Rig(required: false);
    private readonly Option<string> lab = Options.Lab();
    private readonly Option<bool> json = Options.Json();

    private readonly Option<double> seconds = new("--seconds")
    {
        Description = "Signal to sort and map after the learning.",
        DefaultValueFactory = _ => DefaultMapSeconds,
    };

    private readonly Option<bool> soak = new("--soak")
    {
        Description = "Sort and map for ten times as long, and show the memory and the units along the way.",
    };

    private readonly Option<string> disk = new("--disk")
    {
        Description = "A folder on the disk that recordings go to.",
        DefaultValueFactory = _ => ".",
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new BenchCommand(terminal).Declare();

    private Command Declare()
    {
        const string description =
            "Tells whether this computer keeps up with a rig. "
            + "Without --rig, measures the standard arrays beside numpy and scipy.";
        var command = new Command("bench", description) { rig, lab, seconds, soak, disk, json };
        command.SetAction(Execute);
        return command;
    }

    private int Execute(ParseResult line)
    {
        var mapSeconds = line.GetValue(seconds);
        if (!MapSecondsRange.Contains(mapSeconds))
            throw new InputException(seconds.Name, $"it must be {MapSecondsRange}");
        if (line.GetValue(soak))
            mapSeconds *= SoakFactor;
        var folder = line.GetRequiredValue(disk);
        if (!Directory.Exists(folder))
            throw new InputException(folder, "there is no such folder");

        BenchResults results;
        if (line.GetValue(rig) is { } rigName)
        {
            var rigFile = RigFile.Load(rigName, terminal.OpenLab(line.GetValue(lab)));
            results = MeasureRig(rigFile, mapSeconds, folder);
        }
        else
        {
            results = MeasureStandardArrays(mapSeconds, folder);
        }

        Print(results, line.GetValue(json), withCourse: line.GetValue(soak));
        return results.KeepsUp ? ExitStatus.Done : ExitStatus.Failed;
    }

    private BenchResults MeasureRig(RigFile rigFile, double mapSeconds, string folder)
    {
        var array = BenchArray.Of(rigFile);
        var learnSeconds = Math.Min(LongestRigLearnSeconds, rigFile.Description.Detection.LearnS);

        var load = MeasureLoad(array, learnSeconds, mapSeconds);
        var diskSpeed = DiskBench.Run(folder, array.RecordedBytesPerS);
        return new BenchResults(Detection: [], Load: [load], Averages: null, diskSpeed);
    }

    private BenchResults MeasureStandardArrays(double mapSeconds, string folder)
    {
        terminal.Tell("This takes a few minutes. Leave the computer otherwise idle.");
        BenchArray[] arrays = [BenchArray.Mea252, BenchArray.Mea4096];

        var detection = arrays.Select(array => DetectionBench.Run(array.WithCleanTissue())).ToList();
        var load = arrays.Select(array => MeasureLoad(array, StandardLearnSeconds, mapSeconds)).ToList();
        var averages = AveragesBench.Run();
        var diskSpeed = DiskBench.Run(folder, BenchArray.Mea4096.RecordedBytesPerS);
        return new BenchResults(detection, load, averages, diskSpeed);
    }

    private LoadBench MeasureLoad(BenchArray array, double learnSeconds, double mapSeconds)
    {
        void ShowProgress(double shareDone) =>
            terminal.Progress($"Sorting {array.Electrodes.Count} channels: {100 * shareDone:0}%");

        return LoadTimer.Run(array.WithRealisticTissue(), learnSeconds, mapSeconds, ShowProgress);
    }

    private void Print(BenchResults results, bool asJson, bool withCourse)
    {
        if (asJson)
        {
            terminal.PrintJson(results);
            return;
        }

        foreach (var text in results.Describe(withCourse))
            terminal.Print(text);
    }
}
