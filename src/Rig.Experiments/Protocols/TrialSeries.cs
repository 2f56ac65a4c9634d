using System.Diagnostics;
using System.Text.Json.Serialization;
using Rig.Core;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>What a series of trials gave.</summary>
/// <param name="Faulty">Trials with a timing fault.</param>
public sealed record TrialResults(
    int Shown,
    int Faulty,
    [property: JsonIgnore] IReadOnlyList<Trial> Trials,
    [property: JsonIgnore] Findings Findings
);

/// <summary>Shows a list of stimuli, keeping its analysis up to date meanwhile.</summary>
internal static class TrialSeries
{
    private static readonly TimeSpan AdaptFor = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan AnalyseEvery = TimeSpan.FromSeconds(1);

    public static async Task<TrialResults> Run(
        Experiment rig,
        IEnumerable<Stimulus> stimuli,
        bool repeatFaults,
        Func<TrialSet, Findings> analyse
    )
    {
        var (trials, sinceAnalysis) = (new List<Trial>(), Stopwatch.StartNew());
        using var outdated = new CancellationTokenSource();
        Task<Findings>? interim = null;
        try
        {
            await foreach (var trial in rig.PresentEach(WithAdaptation(rig, stimuli), repeatFaults))
            {
                if (trial.Epoch.Scene.Layers.Count == 0 || rig.IsPreview)
                    continue;
                trials.Add(trial);
                rig.Status = $"trial {trials.Count}";
                if (interim is { IsCompleted: false } || sinceAnalysis.Elapsed < AnalyseEvery || !rig.IsWatched)
                    continue;
                // Figures along the way are for the operator alone, so the stimuli never wait for them.
                if (interim is { IsCompletedSuccessfully: true })
                    rig.Report(await interim, final: false);
                var set = rig.Gather(trials) with { Cancel = outdated.Token };
                interim = Task.Run(() => analyse(set));
                sinceAnalysis.Restart();
            }
        }
        finally
        {
            await outdated.CancelAsync();
        }
        var all = rig.Gather(trials);
        var findings =
            trials.Count == 0 ? new Findings() : await rig.Compute(cancel => analyse(all with { Cancel = cancel }));
        rig.Report(findings);
        return new TrialResults(trials.Count, trials.Count(trial => trial.TimingFault), trials, findings);
    }

    /// <summary>Gives the retina time to adapt before stimuli with a background of their own, and brings the rig's back after them.</summary>
    private static IEnumerable<Stimulus> WithAdaptation(Experiment rig, IEnumerable<Stimulus> stimuli)
    {
        double? background = null;
        foreach (var stimulus in stimuli)
        {
            if (stimulus.Background != background)
                yield return new Stimulus((rig.Screen.FramesIn(AdaptFor) / rig.Screen.FrameHz).Seconds())
                {
                    Background = background = stimulus.Background,
                };
            yield return stimulus;
        }
        if (background is not null)
            yield return new Stimulus((1 / rig.Screen.FrameHz).Seconds());
    }
}
