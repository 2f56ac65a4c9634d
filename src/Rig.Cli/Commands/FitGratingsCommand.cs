using System.CommandLine;
using Rig.Core;
using Rig.Experiments.Analyses;

namespace Rig.Cli.Commands;

internal static class FitGratingsCommand
{
    public static Command Create(Terminal terminal)
    {
        var directions = new Option<int>("--directions")
        {
            Description = "Evenly spaced directions, shown in turn from 0°.",
            DefaultValueFactory = _ => 8,
        };
        var periods = new Option<int>("--periods")
        {
            Description = "Onsets in a row that belong to one direction.",
            DefaultValueFactory = _ => 3,
        };
        var skip = new Option<int>("--skip-periods")
        {
            Description = "Periods left out at the start of each direction.",
        };
        var length = new Option<double?>("--period-s")
        {
            Description = "Counting window after each onset; by default the median time between onsets.",
        };
        var command = new Command("gratings", "Direction and orientation selectivity from drifting gratings.")
        {
            directions,
            periods,
            skip,
            length,
        };
        var files = new SpikeTimeFits(command, "When each period of the grating starts, in seconds.");
        command.SetAction(line =>
        {
            int angles = line.GetValue(directions),
                each = line.GetValue(periods),
                skipped = line.GetValue(skip);
            if (angles is < 4 or > 360)
                throw new InputException(directions.Name, "must be from 4 to 360");
            if (each < 1)
                throw new InputException(periods.Name, "must be at least 1");
            if (skipped < 0 || skipped >= each)
                throw new InputException(skip.Name, $"must be from 0 to {each - 1}");
            var (cells, onsets) = files.Read(line, (long)angles * each);
            var seconds = line.GetValue(length)
                ?? onsets.Skip(1).Zip(onsets, (next, onset) => next - onset).Order().ElementAt((onsets.Length - 1) / 2);
            if (!(seconds > 0 && double.IsFinite(seconds)))
                throw new InputException(length.Name, "must be a number above 0");
            double Rate(int cell, double[] trial) =>
                trial.Skip(skipped).Average(onset => SpikeTimeFits.Count(cells[cell], onset, onset + seconds))
                / seconds;
            files.Give(
                line,
                terminal,
                DirectionAnalysis.Tuning(
                    [.. Enumerable.Range(0, cells.Length)],
                    cell =>
                        [
                            .. onsets
                                .Chunk(each)
                                .Select((trial, i) => (360.0 * (i % angles) / angles, Rate(cell, trial))),
                        ],
                    "spikes/s",
                    terminal.Interrupted
                )
            );
        });
        return command;
    }
}
