using System.Text.Json;
using Rig.Core;
using Rig.Core.Plugins;
using Rig.Experiments.Analyses;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments.Running;

/// <summary>Runs each step's analyses again on a recording.</summary>
/// <remarks>
/// The recording is cut into the trials that the protocols had, and those that do not count are left out. Each step's
/// protocol and attached analyses are looked up by name and rebuilt from their stored parameters. Steps are analysed in
/// order, and each one can use the good fits of those before it, as it could during the run. What a script or a search
/// made of its trials cannot be redone, so it is kept as it was stored.
/// </remarks>
/// <param name="registry">The protocols and analyses that the recording may name.</param>
public sealed class RecordingAnalyser(Registry registry)
{
    /// <summary>Spikes sorted offline, to use in place of the recording's own.</summary>
    public PhyFolder? Sorted { get; init; }

    /// <summary>Further analyses to run. Each takes the place of a stored analysis with the same name.</summary>
    public IReadOnlyList<AttachedAnalysis> Added { get; init; } = [];

    /// <summary>Told of each step as its turn comes.</summary>
    public Action<string>? Progress { get; init; }

    /// <summary>Told of each analysis that could not be done again, or that may not be the one that ran.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>The recording with new fits and figures. Nothing on disk changes.</summary>
    public Recording Analyse(Recording recording, CancellationToken cancel = default)
    {
        WarnOfChangedPlugins(recording);
        var units = (Sorted?.Units ?? recording.Units).Where(unit => unit.Good).Select(unit => unit.Id).ToList();
        var steps = recording.All<StepStarted>().ToDictionary(step => step.Step);
        var attachedByStep = recording.All<AnalysisAttached>().ToLookup(attached => attached.Step);

        var known = Knowledge.None;
        var results = new List<LogRecord>();
        var redoneSteps = new HashSet<int>();
        foreach (var trials in TrialsThatShowedSomething(recording).GroupBy(trial => trial.Epoch.Step))
        {
            if (!steps.TryGetValue(trials.Key, out var step))
                continue;
            Progress?.Invoke($"Fitting step {step.Step}, {step.Protocol}");
            var set = new TrialSet([.. trials], units, recording.Screen, known, recording.ReadImage, cancel);

            if (OwnAnalysis(step) is { } ownAnalysis)
            {
                var own = Analyse(ownAnalysis, set, recording);
                known = known.With(own);
                redoneSteps.Add(step.Step);
                results.AddRange(own.RecordsOf(step.Step));
            }
            foreach (var analysis in AnalysesOf(step, attachedByStep[step.Step]))
            {
                var findings = TryAnalyse(analysis, step, set with { Known = known }, recording);
                known = known.With(findings);
                results.AddRange(findings.RecordsOf(step.Step));
            }
        }
        return recording.With(step => Sorted is not null || redoneSteps.Contains(step), results, Sorted);
    }

    private static Findings Analyse(IAnalysis analysis, TrialSet shown, Recording recording) =>
        TrialSelection.Analyse(analysis, shown, trial => recording.Annotations.IsRejected(trial.Epoch.Epoch));

    private IEnumerable<Trial> TrialsThatShowedSomething(Recording recording) =>
        RecordedTrials.Read(recording, Sorted?.Spikes).Where(trial => trial.Epoch.Scene.Layers.Count > 0);

    /// <summary>The analysis of the step's protocol; null if the stored results should stay.</summary>
    private IAnalysis? OwnAnalysis(StepStarted step)
    {
        var protocol = Rebuild(ComponentKind.Protocol, step.Protocol, step.ParametersJson) as IAnalysis;
        if (Sorted is null)
            return protocol;

        // With other spikes nothing that was stored still applies, so every step gets at least its rasters.
        return protocol is { HoldsForOtherUnits: true }
            ? protocol
            : new FunctionAnalysis(set => TrialOverview.Analyse(set));
    }

    private List<IAnalysis> AnalysesOf(StepStarted step, IEnumerable<AnalysisAttached> stored)
    {
        var added = AttachedAnalysis.ApplyingTo(step.Protocol, Added);
        var addedNames = added.ConvertAll(AttachedAnalysis.NameOf);

        var analyses = new List<IAnalysis>();
        foreach (var attached in stored.Where(attached => !addedNames.Contains(attached.Name)))
        {
            if (Rebuild(ComponentKind.Analysis, attached.Name, attached.ParametersJson) is IAnalysis analysis)
                analyses.Add(analysis);
            else
                Warn?.Invoke($"The analysis '{attached.Name}' is not here, so {step.Protocol} was fitted without it.");
        }
        analyses.AddRange(added);
        return analyses;
    }

    private Findings TryAnalyse(IAnalysis analysis, StepStarted step, TrialSet set, Recording recording)
    {
        var name = AttachedAnalysis.NameOf(analysis);
        if (Sorted is not null && !analysis.HoldsForOtherUnits)
        {
            Warn?.Invoke($"The analysis '{name}' holds only for the units sorted online, so it was left out.");
            return new Findings();
        }
        try
        {
            return Analyse(analysis, set, recording);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            Warn?.Invoke(AttachedAnalysis.FailureText(name, step.Protocol, error));
            return new Findings();
        }
    }

    private object? Rebuild(ComponentKind kind, string name, string parametersJson)
    {
        if (registry.Find(kind, name) is not { } component)
            return null;
        try
        {
            return JsonSerializer.Deserialize(parametersJson, component.Type, Json.Compact);
        }
        catch (JsonException)
        {
            // A sweep stores lists where its protocol has single values.
            return null;
        }
    }

    private void WarnOfChangedPlugins(Recording recording)
    {
        foreach (var recorded in recording.Metadata.Plugins)
        {
            var present = registry.Plugins.FirstOrDefault(plugin => plugin.Identity.Name == recorded.Name)?.Identity;
            var used = $"The recording was made with the plug-in '{recorded.Name}' {recorded.Version}";
            if (present is null)
                Warn?.Invoke($"{used}, which is not loaded. Its protocols and analyses are not fitted again.");
            else if (present.Sha256 != recorded.Sha256)
                Warn?.Invoke($"{used}. Another build of it, with the version {present.Version}, is used now.");
        }
    }
}
