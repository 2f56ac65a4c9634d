using System.Text.Json;
using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Running;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>Runs the analyses that are attached to a step, once its protocol has ended.</summary>
/// <remarks>
/// An attached analysis gets one trial for each epoch that showed something, as it does when the recording is fitted
/// again. It is a lab's own code and nothing steers by it, so if it fails the run goes on without it.
/// </remarks>
internal sealed class StepAnalyses(Step step)
{
    private readonly List<IAnalysis> analyses = AttachedAnalysis.ApplyingTo(step.Name, step.AttachedAnalyses);
    private readonly List<Trial> trials = [];
    private bool hasPartTrials;

    /// <summary>
    /// Checks each analysis's settings and stores them, so that even a run that is cut off can be fitted.
    /// </summary>
    public void Announce(IPlayer player)
    {
        foreach (var analysis in analyses)
        {
            SettingsBinder.Validate(analysis, step.Place);
            var parametersJson = JsonSerializer.Serialize(Parameter.Values(analysis), Json.Compact);
            player.Log(new AnalysisAttached(step.Id, AttachedAnalysis.NameOf(analysis), parametersJson));
        }
    }

    /// <summary>Keeps a trial, if any analysis will want it.</summary>
    /// <param name="trial">What the protocol was handed.</param>
    /// <param name="isWholeEpoch">False for a stretch of a long stimulus.</param>
    public void Add(Trial trial, bool isWholeEpoch)
    {
        if (analyses.Count == 0 || trial.Epoch.Scene.Layers.Count == 0)
            return;
        if (isWholeEpoch)
            trials.Add(trial);
        else
            hasPartTrials = true;
    }

    /// <summary>Runs each analysis off the protocol's thread, and stores its fits and figures.</summary>
    public async Task Run(Experiment rig, IPlayer player)
    {
        foreach (var analysis in analyses)
        {
            var name = AttachedAnalysis.NameOf(analysis);
            if (hasPartTrials)
            {
                rig.Warn($"Its stimulus is too long to keep, so the analysis '{name}' runs only under rig fit.");
                continue;
            }
            if (rig.IsPreview || trials.Count == 0)
                continue;

            try
            {
                var findings = await rig.Analyse(analysis, trials);
                rig.Report(findings);
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                player.Log(new Note(NoteKind.Alarm, AttachedAnalysis.FailureText(name, step.Name, error)));
            }
        }
    }
}
