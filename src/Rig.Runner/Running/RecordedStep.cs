using Rig.Experiments.Analyses;
using Rig.Experiments.Live;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments.Running;

/// <summary>One step of a recording, with the trials that its analyses had during the run.</summary>
/// <remarks>
/// Each trial knows its own group and faults. So the sets of several recordings' steps can be joined, and passed to
/// <see cref="TrialSelection"/> as one.
/// </remarks>
internal sealed class RecordedStep
{
    /// <summary>The name that stands for a protocol's own analysis.</summary>
    public const string OwnAnalysis = "";

    private readonly Recording recording;
    private readonly PhyFolder? sorted;
    private readonly List<Trial> trials;

    /// <summary>Its place among the steps that ran to their end; null if it was stopped or failed.</summary>
    private readonly int? endIndex;

    private RecordedStep(Recording recording, PhyFolder? sorted, StepStarted started, List<Trial> trials, int? endIndex)
    {
        this.recording = recording;
        this.sorted = sorted;
        this.trials = trials;
        this.endIndex = endIndex;
        Started = started;
    }

    /// <summary>Its number, its protocol's name and its parameters.</summary>
    public StepStarted Started { get; }

    /// <summary>All its trials that showed something, whether they count or not.</summary>
    public IReadOnlyList<Trial> Trials => trials;

    /// <summary>The analyses that were attached to it.</summary>
    public IEnumerable<AnalysisAttached> Attached =>
        recording.All<AnalysisAttached>().Where(attached => attached.Step == Started.Step);

    private UnitMerges Merges => trials[0].History.Merges;

    /// <summary>The steps that showed something, in the order in which their analyses ran.</summary>
    /// <param name="recording">What to read.</param>
    /// <param name="sorted">Spikes sorted offline, to use in place of the recording's own.</param>
    public static List<RecordedStep> Read(Recording recording, PhyFolder? sorted = null) =>
        Read(recording, sorted, isOwnSorting: sorted is null);

    /// <summary>The same steps, with trials that have everything but their spikes.</summary>
    public static List<RecordedStep> ReadWithoutSpikes(Recording recording) =>
        Read(recording, new PhyFolder(Spikes: [], recording.Units), isOwnSorting: true);

    /// <summary>The trials, units and target that an analysis had, or would have had, during the run.</summary>
    /// <param name="analysis">The analysis.</param>
    /// <param name="name">Its name if it is an attached one, and otherwise <see cref="OwnAnalysis"/>.</param>
    /// <param name="known">What was known before it.</param>
    /// <param name="cancel">Ends the analysis early.</param>
    public TrialSet SetFor(IAnalysis analysis, string name, Knowledge known, CancellationToken cancel)
    {
        var scopes = recording.All<AnalysisScope>().Where(scope => scope.Step == Started.Step).ToList();
        var scope = scopes.FindLast(scope => scope.Analysis == name);
        var anyScope = scope ?? scopes.LastOrDefault();
        var target = anyScope is null ? GuessTarget() : anyScope.Target;
        if (sorted is not null)
            target = null;

        var given = new List<Trial>();
        foreach (var trial in TrialsWithin(endIndex is null ? null : scope))
        {
            var settled = trial.Settled(target);
            if (Enum.TryParse(anyScope?.Response, ignoreCase: true, out ResponseKind kind))
                settled.Kind = kind;
            given.Add(settled);
        }

        var units = UnitsOf(sorted is null ? scope : null, target, keepsOldIds: !analysis.HoldsForOtherUnits);
        var merged = known.AfterMerging(Merges.MergedInto);
        return new TrialSet(given, units, recording.Screen, merged, recording.ReadImage, cancel);
    }

    private static List<RecordedStep> Read(Recording recording, PhyFolder? sorted, bool isOwnSorting)
    {
        var starts = recording.All<StepStarted>().ToDictionary(start => start.Step);
        var endOrder = recording.All<StepEnded>().Index().ToDictionary(end => end.Item.Step, end => (int?)end.Index);
        var trialsByStep = RecordedTrials
            .Read(recording, sorted?.Spikes, RunHistory.Of(recording, sorted?.Units), isOwnSorting)
            .Where(trial => trial.Epoch.Scene.Layers.Count > 0 && starts.ContainsKey(trial.Epoch.Step))
            .GroupBy(trial => trial.Epoch.Step);

        var steps = trialsByStep.Select(step => new RecordedStep(
            recording,
            sorted,
            starts[step.Key],
            [.. step],
            endOrder.GetValueOrDefault(step.Key)
        ));
        return [.. steps.OrderBy(step => step.endIndex ?? int.MaxValue)];
    }

    /// <summary>A protocol that has stopped early never saw what was still shown before the stage obeyed.</summary>
    private IEnumerable<Trial> TrialsWithin(AnalysisScope? scope)
    {
        if (scope is null)
            return trials;
        return trials
            .Where(trial => trial.Epoch.Epoch <= scope.LastEpoch)
            .Select(trial => trial.Epoch.Epoch == scope.LastEpoch ? trial.EndingAt(scope.EndFrame) : trial);
    }

    private List<int> UnitsOf(AnalysisScope? scope, int? target, bool keepsOldIds)
    {
        var listed = sorted?.Units ?? recording.Units;
        var wanted = scope?.Units ?? [.. listed.Where(unit => unit.Good).Select(unit => unit.Id)];
        if (scope is null && target is { } first)
            wanted = [first, .. wanted];
        return Merges.Distinct(wanted, keepsOldIds);
    }

    /// <summary>For a step with no stored analysis: the one unit that its choices name, or the run's target.</summary>
    private int? GuessTarget()
    {
        var choices = recording.All<Choice>().Where(choice => choice.Step == Started.Step && choice.Unit >= 0);
        if (choices.Select(choice => Merges.Resolve(choice.Unit)).Distinct().ToList() is [var only])
            return only;
        if (trials[0].Amplifiers.Count == 1)
            return 0;
        return recording.All<Inheritance>().LastOrDefault()?.Target;
    }
}
