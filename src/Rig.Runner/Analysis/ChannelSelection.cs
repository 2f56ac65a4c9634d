using Rig.Experiments.Live;

namespace Rig.Experiments.Analyses;

/// <summary>Lets a saturated or dead channel cost only the units on it their data.</summary>
/// <remarks>
/// An analysis takes one list of trials for all its units. So the units are divided into parts that have lost the same
/// data, and each part is analysed by itself. On an array nearly all are in the first part, which has lost none.
/// </remarks>
internal static class ChannelSelection
{
    /// <summary>The parts, of which there is at least one. The first has lost the least.</summary>
    public static List<Part> Divide(List<Trial> trials, IReadOnlyList<int> units, IAnalysis analysis)
    {
        var affected = AffectedUnits(trials, units);
        if (affected.Count == 0)
            return [new Part(units, trials)];

        var wantsOnePart = analysis is { HandlesGaps: true, HandlesGapsByUnit: true };
        var apart = wantsOnePart
            ? affected.FindAll(unit => !trials.Exists(trial => IsEverObserved(trial, unit)))
            : affected;
        var parts = apart
            .GroupBy(unit => LossKey(trials, unit, analysis.HandlesGaps))
            .Select(alike => new Part([.. alike], TrialsFor(alike.First(), trials, analysis.HandlesGaps)))
            .OrderByDescending(part => part.Trials.Count)
            .ToList();

        var others = units.Except(apart).ToList();
        var trialsOfOthers = wantsOnePart ? trials.ConvertAll(trial => trial.WithoutSpikesOfFaultyChannels()) : trials;
        if (others.Count > 0)
            parts.Insert(0, new Part(others, trialsOfOthers));
        return parts;
    }

    /// <summary>The units whose channel was saturated or dead during any of the trials.</summary>
    public static List<int> AffectedUnits(List<Trial> trials, IReadOnlyList<int> units)
    {
        // Asking each run first spares asking each of its trials about thousands of sound units.
        var histories = trials
            .Select(trial => trial.History)
            .Distinct<RunHistory>(ReferenceEqualityComparer.Instance)
            .ToList();
        bool EverFailed(int unit) =>
            histories.Exists(history => history.ChannelFaults(unit, 0, double.PositiveInfinity).Count > 0);

        return
        [
            .. units.Where(unit => EverFailed(unit) && trials.Exists(trial => trial.ChannelFaultsOf(unit).Count > 0)),
        ];
    }

    private static bool IsEverObserved(Trial trial, int unit) =>
        trial.ObservedSeconds(trial.StartSeconds, trial.EndSeconds, unit) > 0;

    /// <summary>A text that is the same for units that have lost the same data.</summary>
    private static string LossKey(List<Trial> trials, int unit, bool handlesGaps)
    {
        var losses = trials.Select(trial => trial.ChannelFaultsOf(unit));
        return handlesGaps
            ? string.Join(';', losses.Select(stretches => string.Join(',', stretches)))
            : string.Concat(losses.Select(stretches => stretches.Count > 0 ? '1' : '0'));
    }

    private static List<Trial> TrialsFor(int unit, List<Trial> trials, bool handlesGaps) =>
        handlesGaps
            ? trials.ConvertAll(trial => trial.Without(trial.ChannelFaultsOf(unit)))
            : trials.FindAll(trial => trial.ChannelFaultsOf(unit).Count == 0);

    /// <summary>Some units, with the trials that count for them.</summary>
    internal sealed record Part(IReadOnlyList<int> Units, List<Trial> Trials);
}
