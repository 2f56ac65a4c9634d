using System.CommandLine;
using Rig.Core;
using Rig.Experiments.Analyses;

namespace Rig.Cli.Commands;

/// <summary>
/// <c>rig fit gratings</c>: finds direction and orientation selectivity from a lab's own spike times under drifting
/// gratings.
/// </summary>
/// <remarks>
/// Each onset starts one period of the grating. A trial is several periods in a row with one direction, and the trials
/// go through the directions in turn. A trial's response is the mean firing rate in those of its periods that are not
/// skipped.
/// </remarks>
internal sealed class FitGratingsCommand(Terminal terminal)
{
    private const int DefaultDirections = 8;
    private const int DefaultPeriods = 3;
    private const double FullCircleDeg = 360;

    private static readonly NumberRange DirectionsRange = new(Min: 4, Max: 360);

    private readonly SpikeTimeOptions files = new("When each period of the grating starts, in seconds.");

    private readonly Option<int> directions = new("--directions")
    {
        Description = "Evenly spaced directions, shown in turn from 0°.",
        DefaultValueFactory = _ => DefaultDirections,
    };

    private readonly Option<int> periods = new("--periods")
    {
        Description = "Onsets in a row that belong to one direction.",
        DefaultValueFactory = _ => DefaultPeriods,
    };

    private readonly Option<int> skipPeriods = new("--skip-periods")
    {
        Description = "Periods left out at the start of each direction.",
    };

    private readonly Option<double?> periodSeconds = new("--period-s")
    {
        Description = "Counting window after each onset; by default the median time between onsets.",
    };

    /// <summary>The command, with its flags and its action.</summary>
    public static Command Create(Terminal terminal) => new FitGratingsCommand(terminal).Declare();

    /// <summary>One cell's firing rate in each trial, in spikes a second.</summary>
    private static List<(double DirectionDeg, double Response)> ResponsesOf(
        CellSpikes spikes,
        List<GratingTrial> trials,
        double windowSeconds
    )
    {
        var responses = new List<(double DirectionDeg, double Response)>();
        foreach (var trial in trials)
        {
            var meanCount = trial.CountedOnsetSeconds.Average(onset => spikes.Count(onset, onset + windowSeconds));
            responses.Add((trial.DirectionDeg, meanCount / windowSeconds));
        }
        return responses;
    }

    private Command Declare()
    {
        const string description = "Direction and orientation selectivity from drifting gratings.";
        var command = new Command("gratings", description) { directions, periods, skipPeriods, periodSeconds };
        files.AddTo(command);
        command.SetAction(Execute);
        return command;
    }

    private void Execute(ParseResult line)
    {
        CheckCounts(line);
        var onsetsPerRound = (long)line.GetValue(directions) * line.GetValue(periods);
        var (cells, onsetSeconds) = files.Read(line, onsetsPerRound);

        var windowSeconds = line.GetValue(periodSeconds) ?? EventTimes.Median(EventTimes.Intervals(onsetSeconds));
        if (windowSeconds <= 0 || !double.IsFinite(windowSeconds))
            throw new InputException(periodSeconds.Name, "must be a number above 0");

        var trials = SplitIntoTrials(line, onsetSeconds);
        var findings = DirectionAnalysis.Tuning(
            units: [.. Enumerable.Range(0, cells.Length)],
            responses: cell => ResponsesOf(cells[cell], trials, windowSeconds),
            responseUnit: "spikes/s",
            terminal.Interrupted
        );
        files.WriteResults(line, findings, terminal);
    }

    private void CheckCounts(ParseResult line)
    {
        if (!DirectionsRange.Contains(line.GetValue(directions)))
            throw new InputException(directions.Name, $"must be {DirectionsRange}");

        var periodsPerTrial = line.GetValue(periods);
        if (periodsPerTrial < 1)
            throw new InputException(periods.Name, "must be at least 1");

        var skipRange = new NumberRange(Min: 0, Max: periodsPerTrial - 1);
        if (!skipRange.Contains(line.GetValue(skipPeriods)))
            throw new InputException(skipPeriods.Name, $"must be {skipRange}");
    }

    private List<GratingTrial> SplitIntoTrials(ParseResult line, double[] onsetSeconds)
    {
        var directionCount = line.GetValue(directions);
        var skippedPeriods = line.GetValue(skipPeriods);

        var trials = new List<GratingTrial>();
        foreach (var (index, trialOnsets) in onsetSeconds.Chunk(line.GetValue(periods)).Index())
        {
            var directionDeg = FullCircleDeg * (index % directionCount) / directionCount;
            trials.Add(new GratingTrial(directionDeg, trialOnsets[skippedPeriods..]));
        }
        return trials;
    }

    /// <summary>One showing of one direction, with the onsets of the periods in which spikes are counted.</summary>
    private sealed record GratingTrial(double DirectionDeg, double[] CountedOnsetSeconds);
}
