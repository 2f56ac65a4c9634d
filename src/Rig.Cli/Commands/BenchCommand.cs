using System.CommandLine;
using Rig.Cli.Bench;
using Rig.Hosting;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Settings;
using Rig.Simulation;

namespace Rig.Cli.Commands;

internal static class BenchCommand
{
    private const double CellsPerElectrode = 1500.0 / 4096;
    private const double SpikesPerS = 10;
    private const double UsualRateHz = 25_000;

    public static Command Create(Terminal terminal)
    {
        var (rig, json) = (Options.Rig(required: false), Options.Json());
        var seconds = new Option<double>("--seconds")
        {
            Description = "Signal to sort and map after the learning.",
            DefaultValueFactory = _ => 15,
        };
        var disk = new Option<string>("--disk")
        {
            Description = "A folder on the disk that recordings go to.",
            DefaultValueFactory = _ => ".",
        };
        var command = new Command(
            "bench",
            "Tells whether this computer keeps up with a rig. Without --rig, measures the standard arrays beside numpy and scipy."
        )
        {
            rig,
            seconds,
            disk,
            json,
        };
        command.SetAction(line =>
        {
            if (line.GetValue(seconds) is not (>= 1 and <= 86_400 and var length))
                throw new InputException("--seconds", "it must be from 1 to 86400");
            if (line.GetRequiredValue(disk) is var folder && !Directory.Exists(folder))
                throw new InputException(folder, "there is no such folder");
            var result = line.GetValue(rig) is { } name
                ? OfRig(RigFile.Load(name), length, folder, terminal)
                : Standard(length, folder, terminal);
            if (line.GetValue(json))
                terminal.PrintJson(result);
            else
                Print(result, terminal);
            return result.KeepsUp ? ExitStatus.Done : ExitStatus.Failed;
        });
        return command;
    }

    private static Result OfRig(RigFile rig, double seconds, string folder, Terminal terminal)
    {
        // Every kind of device that has an array names it, and its rate, by these keys. No device is opened.
        var keys = Parameter.Values(rig.Acquisition);
        var rateHz = keys.GetValueOrDefault("sample_rate_hz") as double? ?? UsualRateHz;
        List<PointUm> electrodes = keys.GetValueOrDefault("probe") is string probe
            ? [.. ProbeFile.Read(probe).Select(contact => contact.Position)]
            : [default];
        return new Result(
            [],
            [Load(Array(electrodes, rateHz), Math.Min(30, rig.Description.Detection.LearnS), seconds, terminal)],
            null,
            Disk(electrodes.Count, rateHz, folder)
        );
    }

    private static Result Standard(double seconds, string folder, Terminal terminal)
    {
        static List<PointUm> Grid(int side, int count, double pitchUm) =>
            [.. Enumerable.Range(0, count).Select(i => new PointUm(pitchUm * (i % side), pitchUm * (i / side)))];
        Func<SyntheticArray>[] arrays =
        [
            () => Array(Grid(16, 252, 60), 25_000),
            () => Array(Grid(64, 4096, 42), 18_000),
        ];
        terminal.Tell("This takes a few minutes. Leave the computer otherwise idle.");
        return new Result(
            [.. arrays.Select(array => DetectionBench.Run(array()))],
            [.. arrays.Select(array => Load(array(), 60, seconds, terminal))],
            AveragesBench.Run(),
            Disk(4096, 18_000, folder)
        );
    }

    private static SyntheticArray Array(List<PointUm> electrodes, double rateHz) =>
        new(electrodes, rateHz, (int)Math.Ceiling(CellsPerElectrode * electrodes.Count), SpikesPerS, seed: 1);

    private static LoadBench Load(SyntheticArray array, double learnSeconds, double seconds, Terminal terminal) =>
        LoadBench.Run(array, learnSeconds, seconds, done =>
            terminal.Progress($"Sorting {array.Layout.Channels.Count} channels: {100 * done:0}%")
        );

    // Two bytes a channel, and a sample's number and time.
    private static DiskBench Disk(int channels, double rateHz, string folder) =>
        DiskBench.Run(folder, Recordings.DiskSpace.BytesPerSecond(channels, rateHz));

    private static void Print(Result result, Terminal terminal)
    {
        const string noPython = "no Python with numpy and scipy to compare with";
        foreach (var (channels, speed, scipy) in result.Detection)
            terminal.Print(
                $"Detection, {channels} channels: {speed:0} million samples/s; {(scipy is null ? noPython : $"{speed / scipy:0.0} times scipy's {scipy:0}")}"
            );
        foreach (var load in result.Load)
        {
            terminal.Print(
                $"Detecting, sorting and mapping {load.Channels} channels at {load.SampleRateHz:0} Hz: {load.Cores:0.00} cores ({load.LearningCores:0.00} while learning), "
                    + $"{load.PeakMegabytes:0} MB, labels within {load.LatencyMs:0.0} ms; {load.Units} units for {load.Cells} cells, "
                    + $"{100 * load.WellSorted:0}% well sorted"
            );
        }
        if (result.Averages is var (seconds, numpy, difference))
            terminal.Print(
                $"Averages of 100 cells: {seconds:0.00} s; "
                    + $"{(numpy is null ? noPython : $"{numpy / seconds:0.0} times as fast as numpy's {numpy:0.0} s, and within {difference:G1} of its values")}"
            );
        terminal.Print(
            $"Disk: {result.Disk.MegabytesPerS:0} MB/s, and {result.Disk.NeededMegabytesPerS:0.#} MB/s are needed"
        );
        terminal.Print(
            result.KeepsUp
                ? "This computer keeps up."
                : "This computer does NOT keep up: it needs a fifth of a core, and a third of the disk's speed, to spare."
        );
    }

    private sealed record Result(
        IReadOnlyList<DetectionBench> Detection,
        IReadOnlyList<LoadBench> Load,
        AveragesBench? Averages,
        DiskBench Disk
    )
    {
        public bool KeepsUp =>
            Load.All(load => Math.Max(load.Cores, load.LearningCores) < 0.8)
            && Disk.MegabytesPerS > 1.5 * Disk.NeededMegabytesPerS;
    }
}
