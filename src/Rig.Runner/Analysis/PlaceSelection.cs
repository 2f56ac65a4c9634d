using Rig.Core;
using Rig.Experiments.Live;

namespace Rig.Experiments.Analyses;

/// <summary>Keeps an analysis to one place on the retina, when the operator has moved the centre.</summary>
internal static class PlaceSelection
{
    /// <summary>For this long after a move, cells still answer to what they saw at the old place.</summary>
    private const double SettleSeconds = 0.5;

    /// <summary>
    /// The trials at the place that the analysis's rule picks, and those that are the same everywhere.
    /// </summary>
    public static List<Trial> Keep(List<Trial> trials, IAnalysis analysis, LeftOutTally tally)
    {
        var stays = trials.Where(trial => trial.DependsOnPlace).SelectMany(trial => StaysOf(trial, analysis)).ToList();
        if (analysis.PlaceRule == PlaceRule.Any || stays.TrueForAll(stay => stay.MovedBy == default))
            return trials;

        var place = Choose(stays, analysis.PlaceRule);
        var kept = new List<Trial>();
        foreach (var trial in trials)
        {
            if (trial.DependsOnPlace && analysis.HandlesGaps)
                kept.Add(trial.Without(StretchesAwayFrom(place, trial), movedBy: place));
            else if (!trial.DependsOnPlace || trial.MovedBy == place)
                kept.Add(trial);
            else
                tally.Add(TrialFaults.Moved);
        }
        return kept;
    }

    /// <summary>Where a trial was shown, in order, with the number of samples that were observed there.</summary>
    private static IEnumerable<(PointUm MovedBy, double Samples)> StaysOf(Trial trial, IAnalysis analysis)
    {
        // Whole trials are counted, so that the jitter of their lengths decides nothing.
        if (!analysis.HandlesGaps)
            return [(trial.MovedBy, 1)];

        return trial
            .SpansByMove()
            .Select(span =>
                (span.By, Samples: span.To - span.From - LostStretch.Covered(trial.LostStretches, span.From, span.To))
            )
            .Where(stay => stay.Samples >= 1);
    }

    private static PointUm Choose(List<(PointUm MovedBy, double Samples)> stays, PlaceRule rule)
    {
        if (rule == PlaceRule.Unmoved)
            return default;
        if (rule == PlaceRule.Latest)
            return stays[^1].MovedBy;

        // Of places with equal time the later is taken, since a move is meant to be for the better.
        var latestFirst = Enumerable.Reverse(stays).GroupBy(stay => stay.MovedBy);
        return latestFirst.MaxBy(place => place.Sum(stay => stay.Samples))!.Key;
    }

    private static List<LostStretch> StretchesAwayFrom(PointUm place, Trial trial)
    {
        var away = new List<LostStretch>();
        foreach (var (fromSample, toSample, movedBy) in trial.SpansByMove())
        {
            var settledSample = Math.Min(toSample, fromSample + (SettleSeconds * trial.SampleRateHz));
            if (movedBy != place)
                away.Add(new LostStretch(fromSample, toSample, TrialFaults.Moved));
            else if (fromSample > trial.StartSample)
                away.Add(new LostStretch(fromSample, settledSample, TrialFaults.Moved));
        }
        return away;
    }
}
