using Rig.Core.Plugins;
using Rig.Experiments.Analyses;
using Rig.Recordings;

namespace Rig.Experiments.Running;

/// <summary>Finds which of a recording's epochs count, and why the others do not.</summary>
/// <remarks>
/// The rules are not repeated here. Each step's trials go through <see cref="TrialSelection"/> to an analysis that asks
/// for the same as the step's own, and only notes what it is given.
/// </remarks>
public static class TrialVerdicts
{
    /// <summary>The verdict on each epoch that showed a stimulus, by its number.</summary>
    /// <param name="recording">The recording, with its latest corrections.</param>
    /// <param name="registry">The protocols that it may name.</param>
    public static IReadOnlyDictionary<int, TrialVerdict> Of(Recording recording, Registry registry)
    {
        var rebuilder = new StepRebuilder(registry);
        var verdicts = new Dictionary<int, TrialVerdict>();
        foreach (var step in RecordedStep.ReadWithoutSpikes(recording))
        {
            var witness = new Witness(rebuilder.Own(step));
            var shown = step.SetFor(witness, RecordedStep.OwnAnalysis, Knowledge.None, CancellationToken.None);

            // On an array, a failed channel costs only its own units the trial.
            var onlyUnit = step.Trials[0].Amplifiers is [var amplifier] ? amplifier.Unit : (int?)null;
            TrialSelection.Analyse(witness, shown with { Units = onlyUnit is { } unit ? [unit] : [] });

            var given = witness.Given.ToLookup(trial => trial.Epoch.Epoch);
            foreach (var trial in step.Trials)
                verdicts[trial.Epoch.Epoch] = VerdictOn(trial, [.. given[trial.Epoch.Epoch]], onlyUnit);
        }
        return verdicts;
    }

    private static TrialVerdict VerdictOn(Trial trial, List<Trial> givenCopies, int? unit)
    {
        if (givenCopies.Count == 0)
        {
            var faults = trial.FaultsOf(unit) | (trial.IsCutShort ? TrialFaults.CutShort : TrialFaults.None);

            // A sound trial is left out only for being at another place than the rest.
            return new TrialVerdict(Counts: false, (faults == TrialFaults.None ? TrialFaults.Moved : faults).Why());
        }

        // What a long trial spent in another group goes to that group's fits, and late frames are timed as they were.
        var causes = givenCopies.Aggregate(TrialFaults.None, (all, copy) => all | copy.FaultsOf(unit));
        var losses = causes & ~(TrialFaults.GroupChanged | TrialFaults.Timing);
        return new TrialVerdict(Counts: true, losses == TrialFaults.None ? "" : $"in part {losses.Why()}");
    }

    /// <summary>Stands in for an analysis, or for the usual one if a step has none.</summary>
    private sealed class Witness(IAnalysis? real) : IAnalysis
    {
        public List<Trial> Given { get; } = [];

        public bool HandlesGaps => real?.HandlesGaps ?? false;

        public bool HandlesGapsByUnit => real?.HandlesGapsByUnit ?? false;

        public PlaceRule PlaceRule => real?.PlaceRule ?? PlaceRule.Any;

        public Findings Analyse(TrialSet set)
        {
            Given.AddRange(set.Trials);
            return new Findings();
        }
    }
}
