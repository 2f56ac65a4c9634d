using System.Text.Json;
using Rig.Core;
using Rig.Experiments.Protocols;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments.Analyses;

/// <summary>A protocol whose analysis needs nothing but its trials, so can be done again from a recording.</summary>
internal interface IAnalysed
{
    Findings Analyse(TrialSet set);
}

/// <summary>Runs each step's analysis again on a recording, with the code that ran during it.</summary>
public static class Reanalysis
{
    /// <summary>The recording with new fits and figures. Nothing on disk changes.</summary>
    /// <param name="sorted">Spikes to use instead of the recording's own.</param>
    public static Recording Of(
        Recording recording,
        PhyFolder? sorted = null,
        Action<string>? progress = null,
        CancellationToken cancel = default
    )
    {
        var units = (sorted?.Units ?? recording.Units).Where(unit => unit.Good).Select(unit => unit.Id).ToList();
        var steps = recording.All<StepStarted>().ToDictionary(step => step.Step);
        var (context, records, redone) = (new Knowledge(), new List<LogRecord>(), new HashSet<int>());
        var kept = RecordedTrials
            .Read(recording, sorted?.Spikes)
            .Where(trial => trial.Epoch.Scene.Layers.Count > 0 && !recording.Annotations.IsRejected(trial.Epoch.Epoch));
        foreach (var trials in kept.GroupBy(trial => trial.Epoch.Step))
        {
            if (!steps.TryGetValue(trials.Key, out var step))
                continue;
            progress?.Invoke($"Fitting step {step.Step}, {step.Protocol}");
            var set = new TrialSet([.. trials], units, recording.Screen, context, recording.ReadImage, cancel);
            // What a script or a search made of its trials cannot be redone; with other spikes, it no longer applies.
            // Patches were chosen for the online units, whose ids mean nothing among others.
            var protocol =
                Rebuild(step) is var rebuilt && sorted is not null && rebuilt is ImageAgainstDisc ? null : rebuilt;
            var findings = protocol?.Analyse(set) ?? (sorted is null ? null : TrialOverview.Analyse(set));
            if (findings is null)
                continue;
            context = findings.Extend(context);
            redone.Add(step.Step);
            records.AddRange([
                .. findings.Fits.Select(fit => fit with { Step = step.Step }),
                .. findings.Figures.Select(figure => figure with { Step = step.Step }),
            ]);
        }
        return recording.With(step => sorted is not null || redone.Contains(step), records, sorted);
    }

    private static IAnalysed? Rebuild(StepStarted step)
    {
        try
        {
            return Catalogue.Find(step.Protocol) is { } entry
                ? JsonSerializer.Deserialize(step.ParametersJson, entry.Type, Json.Compact) as IAnalysed
                : null;
        }
        catch (JsonException)
        {
            // A sweep stores lists where its protocol has single values.
            return null;
        }
    }
}
