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
/// again. The stretches of a streamed epoch are joined for that.
/// </remarks>
internal sealed class StepAnalyses(Step step)
{
    private readonly List<IAnalysis> analyses = AttachedAnalysis.ApplyingTo(step.Name, step.AttachedAnalyses);
    private readonly List<List<Trial>> stretchesByEpoch = [];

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

    /// <summary>Keeps a trial or a stretch of one, if any analysis will want it.</summary>
    public void Add(Trial trial)
    {
        if (analyses.Count == 0 || trial.Epoch.Scene.Layers.Count == 0 || trial.FrameCount == 0)
            return;

        var earlier =
            trial.FirstFrame > 0
                ? stretchesByEpoch.FindLast(epoch => ReferenceEquals(epoch[0].Epoch, trial.Epoch))
                : null;
        if (earlier is null)
            stretchesByEpoch.Add([trial]);
        else
            earlier.Add(trial);
    }

    /// <summary>Runs each analysis off the protocol's thread, and stores its fits and figures.</summary>
    public async Task Run(Experiment rig)
    {
        if (rig.IsPreview || stretchesByEpoch.Count == 0)
            return;

        // Stretches can be joined only once their spikes have units.
        if (stretchesByEpoch.Exists(stretches => stretches.Count > 1))
            await rig.Sorter.ForLabels();
        var trials = stretchesByEpoch.ConvertAll(stretches =>
            stretches.Count == 1 ? stretches[0] : Trial.Join(stretches)
        );

        foreach (var analysis in analyses)
        {
            var name = AttachedAnalysis.NameOf(analysis);
            if (rig.Postponed.AreDue)
                rig.Postponed.Add(analysis, trials, name);
            else
                rig.Report(await rig.Reporter.Analyse(analysis, trials, attachedName: name));
        }
    }
}
