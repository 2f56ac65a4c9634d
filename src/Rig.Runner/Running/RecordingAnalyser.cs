using Rig.Core.Plugins;
using Rig.Experiments.Analyses;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments.Running;

/// <summary>Runs each step's analyses again on a recording.</summary>
/// <remarks>
/// The recording is cut into the trials that the protocols had, and each analysis is given the units and the target
/// that it had then. Protocols and attached analyses are looked up by name and rebuilt from their stored parameters.
/// Steps are analysed in order, and each can use what the run inherited and the good fits of the steps before it. What
/// a script or a search with no analysis made of its trials cannot be redone, so it is kept as it was stored.
/// </remarks>
/// <param name="registry">The protocols and analyses that the recording may name.</param>
public sealed class RecordingAnalyser(Registry registry)
{
    private readonly StepRebuilder rebuilder = new(registry);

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
        if (Sorted is null && recording.UnloggedSpikesWarning is { } warning)
            Warn?.Invoke(warning);

        // Inherited fits are of the units that were sorted online.
        var known = Sorted is null ? Knowledge.From(recording) : Knowledge.None;
        var results = new List<LogRecord>();
        var redoneSteps = new HashSet<int>();
        foreach (var step in RecordedStep.Read(recording, Sorted))
        {
            Progress?.Invoke($"Fitting step {step.Started.Step}, {step.Started.Protocol}");
            foreach (var (name, analysis) in AnalysesOf(step))
            {
                var findings = Analyse(
                    analysis,
                    name,
                    step.Started.Protocol,
                    step.SetFor(analysis, name, known, cancel)
                );
                known = With(known, findings);
                results.AddRange(findings.RecordsOf(step.Started.Step));
                if (name == RecordedStep.OwnAnalysis)
                    redoneSteps.Add(step.Started.Step);
            }
        }
        return recording.With(step => Sorted is not null || redoneSteps.Contains(step), results, Sorted);
    }

    /// <summary>What is known once an analysis's good fits are added, each under its group.</summary>
    internal static Knowledge With(Knowledge known, Findings findings)
    {
        foreach (var fit in findings.GoodFits)
            known = known.With(fit.Unit, fit.Value, FitConditions.Unknown with { Group = fit.Group });
        return known;
    }

    /// <summary>
    /// A step's own analysis if it can be redone, then those that were attached, then the added ones.
    /// </summary>
    internal List<(string Name, IAnalysis Analysis)> AnalysesOf(RecordedStep step)
    {
        var analyses = new List<(string Name, IAnalysis Analysis)>();
        if (OwnAnalysis(step) is { } own)
            analyses.Add((RecordedStep.OwnAnalysis, own));

        foreach (var analysis in AttachedAnalyses(step))
        {
            var name = AttachedAnalysis.NameOf(analysis);
            if (Sorted is not null && !analysis.HoldsForOtherUnits)
                Warn?.Invoke($"The analysis '{name}' holds only for the units sorted online, so it was left out.");
            else
                analyses.Add((name, analysis));
        }
        return analyses;
    }

    /// <summary>Runs one of those analyses on the trials that count, and warns if it fails.</summary>
    internal Findings Analyse(IAnalysis analysis, string name, string protocol, TrialSet shown)
    {
        var findings = TrialSelection.Analyse(analysis, shown);
        foreach (var failure in findings.TakeFailures(name == RecordedStep.OwnAnalysis ? protocol : name, protocol))
            Warn?.Invoke(failure);
        return findings;
    }

    /// <summary>The analysis of the step's protocol; null if the stored results should stay.</summary>
    private IAnalysis? OwnAnalysis(RecordedStep step)
    {
        var protocol = rebuilder.Own(step);
        if (Sorted is null)
            return protocol;

        // With other spikes nothing that was stored still applies, so every step gets at least its rasters.
        return protocol is { HoldsForOtherUnits: true }
            ? protocol
            : new FunctionAnalysis(set => TrialOverview.Analyse(set));
    }

    private List<IAnalysis> AttachedAnalyses(RecordedStep step)
    {
        var protocol = step.Started.Protocol;
        var added = AttachedAnalysis.ApplyingTo(protocol, Added);
        var addedNames = added.ConvertAll(AttachedAnalysis.NameOf);

        var analyses = new List<IAnalysis>();
        foreach (var attached in step.Attached.Where(attached => !addedNames.Contains(attached.Name)))
        {
            if (rebuilder.Attached(attached) is { } analysis)
                analyses.Add(analysis);
            else
                Warn?.Invoke($"The analysis '{attached.Name}' is not here, so {protocol} was fitted without it.");
        }
        analyses.AddRange(added);
        return analyses;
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
