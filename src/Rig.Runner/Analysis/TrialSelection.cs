using Rig.Experiments.Live;
using Rig.Models;

namespace Rig.Experiments.Analyses;

/// <summary>Settles which data count, on the way to any analysis.</summary>
/// <remarks>
/// Every analysis is run through here, during a run and afterwards, whether it is Rig's or a lab's. Each trial knows
/// its own group and faults, so the trials may come from several runs. They are divided by group. Within a group, the
/// spoilt ones are left out, then those at another place, and then for each unit those in which its channel failed. An
/// analysis of long stimuli loses only the stretches concerned. Each fit says what was left out and why. If nothing is
/// left the analysis is not called, and if it throws, that is kept among the findings' failures.
/// </remarks>
internal static class TrialSelection
{
    /// <summary>The name of the fit that stands in for those of an analysis that had no trials.</summary>
    public const string NoTrialsModel = "no-trials";

    /// <summary>Runs an analysis once for each group, on those trials of a set that count.</summary>
    /// <param name="analysis">The analysis.</param>
    /// <param name="shown">All the trials that showed something, whether they count or not.</param>
    public static Findings Analyse(IAnalysis analysis, TrialSet shown)
    {
        if (shown.Trials.Count == 0)
            return NoTrials(shown.Units);

        var findings = new Findings { IsByGroup = true };
        var parts = analysis.HandlesGaps ? shown.Trials.SelectMany(DivideByGroup) : shown.Trials;
        foreach (var group in parts.GroupBy(trial => trial.Group))
        {
            var set = shown with { Trials = [.. group], Known = shown.Known.For(group.Key) };
            findings.Append(AnalyseGroup(analysis, set), group.Key);
        }
        findings.FollowMerges(shown.Trials[^1].History.Merges);
        return findings;
    }

    /// <summary>One copy of a long trial for each of its groups, in which the others' time is not observed.</summary>
    private static IEnumerable<Trial> DivideByGroup(Trial trial)
    {
        var spans = trial.SpansByGroup();
        foreach (var group in spans.Select(span => span.Group).Distinct())
        {
            var others = spans
                .Where(span => span.Group != group)
                .Select(span => new LostStretch(span.From, span.To, TrialFaults.GroupChanged));
            yield return trial.Without([.. others], group);
        }
    }

    private static Findings AnalyseGroup(IAnalysis analysis, TrialSet set)
    {
        var tally = new LeftOutTally(set.Trials.Count, analysis.HandlesGaps);
        var unspoilt = WithoutSpoilt(set.Trials, analysis.HandlesGaps, tally);
        var counted = PlaceSelection.Keep(unspoilt, analysis, tally);

        var findings = new Findings();
        var parts = ChannelSelection.Divide(counted, set.Units, analysis);
        var unitsApart = parts.Skip(1).SelectMany(part => part.Units).ToHashSet();
        foreach (var (index, part) in parts.Index())
        {
            // What concerns no single unit comes from the first part, whose units have lost the least.
            var found = AnalysePart(analysis, set with { Trials = part.Trials, Units = part.Units });
            findings.Append(found, group: "", index == 0 ? unit => !unitsApart.Contains(unit) : part.Units.Contains);
        }

        tally.NoteIn(findings, counted, set.Units);
        return findings;
    }

    private static List<Trial> WithoutSpoilt(IReadOnlyList<Trial> trials, bool handlesGaps, LeftOutTally tally)
    {
        // If every trial was cut short, the analysis may still make something of them.
        var hasWholeTrials = trials.Any(trial => !trial.IsCutShort);
        var kept = new List<Trial>();
        foreach (var trial in trials)
        {
            var faults = trial.Faults;
            if (hasWholeTrials && trial.IsCutShort)
                faults |= TrialFaults.CutShort;
            if (handlesGaps)
                faults &= TrialFaults.Rejected;

            if (faults == TrialFaults.None)
                kept.Add(trial);
            else
                tally.Add(faults);
        }
        return kept;
    }

    private static Findings AnalysePart(IAnalysis analysis, TrialSet set)
    {
        var hasData = set.Trials.Any(trial =>
            !trial.HasGap
            || LostStretch.Covered(trial.LostStretches, trial.StartSample, trial.EndSample) + 1 < Length(trial)
        );
        if (!hasData)
            return NoTrials(set.Units);
        try
        {
            return analysis.Analyse(set) ?? throw new InvalidOperationException("It returned null.");
        }
        catch (Exception error) when (!set.Cancel.IsCancellationRequested)
        {
            return Findings.OfFailure(error);
        }
    }

    private static double Length(Trial trial) => trial.EndSample - trial.StartSample;

    private static Findings NoTrials(IReadOnlyList<int> units)
    {
        var findings = new Findings();
        foreach (var unit in units)
            findings.Add(NoTrialsModel, unit, Fit.TooLittleData<object>("no trial is left to fit"));
        return findings;
    }
}
