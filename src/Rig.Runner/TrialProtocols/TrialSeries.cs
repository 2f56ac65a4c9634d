using System.Diagnostics;
using Rig.Core;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Shows a list of stimuli, and keeps their analysis up to date meanwhile.</summary>
/// <remarks>
/// While someone is watching, the trials so far are analysed about once a second on another thread. Those interim
/// figures are for the operator alone, so the stimuli never wait for them. After the last trial the analysis is done
/// once more, and only that result is stored.
/// </remarks>
public static class TrialSeries
{
    private static readonly TimeSpan AdaptationTime = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan AnalyseEvery = TimeSpan.FromSeconds(1);

    /// <summary>Shows the stimuli with no gap, and reports their analysis.</summary>
    /// <param name="rig">The running experiment.</param>
    /// <param name="stimuli">What to show, in order. The retina gets 5 s to adapt to any change of background.</param>
    /// <param name="repeatFaults">Shows a stimulus again later, up to three times, if its trial had a fault.</param>
    /// <param name="analyse">Makes fits and figures from one trial or more. It runs off the protocol's thread.</param>
    public static Task<TrialResults> Run(
        Experiment rig,
        IEnumerable<Stimulus> stimuli,
        bool repeatFaults,
        Func<TrialSet, Findings> analyse
    ) => Run(rig, stimuli, repeatFaults, new FunctionAnalysis(analyse));

    /// <summary>Shows the stimuli with no gap, and reports an analysis that may handle lost samples itself.</summary>
    public static Task<TrialResults> Run(
        Experiment rig,
        IEnumerable<Stimulus> stimuli,
        bool repeatFaults,
        IAnalysis analysis
    ) => Run(rig, stimuli, repeatFaults, analysis, isWholeStep: false);

    /// <summary>
    /// The same for a step that does nothing else. A plan then need not wait for the sorter before its next step, and
    /// the findings in the result are empty if it did not.
    /// </summary>
    internal static Task<TrialResults> RunAsWholeStep(
        Experiment rig,
        IEnumerable<Stimulus> stimuli,
        bool repeatFaults,
        IAnalysis analysis
    ) => Run(rig, stimuli, repeatFaults, analysis, isWholeStep: true);

    private static async Task<TrialResults> Run(
        Experiment rig,
        IEnumerable<Stimulus> stimuli,
        bool repeatFaults,
        IAnalysis analysis,
        bool isWholeStep
    )
    {
        // The analysis also gets the trials that were shown again, so that it can say why they are left out.
        var everyTrial = new List<Trial>();
        void Keep(Trial trial)
        {
            if (trial.Epoch.Scene.Layers.Count > 0 && !rig.IsPreview)
                everyTrial.Add(trial);
        }

        List<Trial> trials;
        var step = rig.CurrentStep;
        step.KeepTrial += Keep;
        try
        {
            trials = await ShowAll(rig, WithAdaptation(rig, stimuli), repeatFaults, analysis);
        }
        finally
        {
            step.KeepTrial -= Keep;
        }

        var findings = new Findings();
        if (everyTrial.Count > 0 && isWholeStep && rig.Postponed.AreDue)
        {
            rig.Postponed.Add(analysis, everyTrial);
        }
        else
        {
            findings = everyTrial.Count > 0 ? await rig.Analyse(analysis, everyTrial) : findings;
            rig.Report(findings);
        }

        var faulty = trials.Count(trial => trial.TimingFault);
        return new TrialResults(trials.Count, faulty, trials, findings);
    }

    private static async Task<List<Trial>> ShowAll(
        Experiment rig,
        IEnumerable<Stimulus> stimuli,
        bool repeatFaults,
        IAnalysis analysis
    )
    {
        var trials = new List<Trial>();
        var sinceAnalysis = Stopwatch.StartNew();
        using var seriesEnded = new CancellationTokenSource();
        Task<Findings>? interim = null;
        try
        {
            await foreach (var trial in rig.PresentWithoutHolding(stimuli, repeatFaults))
            {
                if (trial.Epoch.Scene.Layers.Count == 0 || rig.IsPreview)
                    continue;
                trials.Add(trial);
                rig.Status = $"trial {trials.Count}";

                var isAnalysing = interim is { IsCompleted: false } || !rig.Postponed.Finished.IsCompleted;
                if (isAnalysing || rig.Sorter.IsLearning || sinceAnalysis.Elapsed < AnalyseEvery || !rig.IsWatched)
                    continue;
                if (interim is { IsCompletedSuccessfully: true })
                    ReportInterim(rig, await interim);

                var set = rig.Reporter.Gather(rig.Reporter.Now, analysis, trials) with { Cancel = seriesEnded.Token };
                interim = Task.Run(() => TrialSelection.Analyse(analysis, set));
                sinceAnalysis.Restart();
            }
        }
        finally
        {
            await seriesEnded.CancelAsync();
        }
        return trials;
    }

    /// <summary>
    /// An analysis may fail on its first few trials and do well on all, so only the last one can alarm.
    /// </summary>
    private static void ReportInterim(Experiment rig, Findings findings)
    {
        _ = findings.TakeFailures(rig.StepName, rig.StepName);
        rig.Report(findings, final: false);
    }

    /// <summary>Adds a pause before each change of background, and brings the rig's own back at the end.</summary>
    private static IEnumerable<Stimulus> WithAdaptation(Experiment rig, IEnumerable<Stimulus> stimuli)
    {
        // Whole frames, so that there is no warning about rounding.
        TimeSpan DurationOf(int frames) => (frames / rig.Screen.FrameHz).Seconds();

        // Null stands for the rig's own background.
        double? background = null;
        foreach (var stimulus in stimuli)
        {
            if (stimulus.Background != background)
            {
                background = stimulus.Background;
                yield return new Stimulus(DurationOf(rig.Screen.FramesIn(AdaptationTime))) { Background = background };
            }
            yield return stimulus;
        }
        if (background is not null)
            yield return new Stimulus(DurationOf(frames: 1));
    }
}
