using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>
/// Takes a run's trials to their analyses, and the findings to the operator, the log and what is known.
/// </summary>
internal sealed class Reporter(Experiment rig, IPlayer player, RunLedger ledger)
{
    private const int NoUnit = -1;

    /// <summary>Held while what is known changes, since merges come on the analysis's thread.</summary>
    private readonly Lock gate = new();
    private readonly HashSet<string> notesGiven = [];

    /// <summary>Raised when a figure changes.</summary>
    public event Action<FigureRecord>? FigureShown;

    /// <summary>Someone is listening to <see cref="FigureShown"/>.</summary>
    public bool IsWatched => FigureShown is not null;

    /// <summary>How the run stands at present.</summary>
    public Standpoint Now => new(rig.CurrentStep, rig.Target, PresentGroup, rig.Background, rig.Filters);

    private UnitMerges Merges => ledger.History.Merges;

    /// <summary>The group of results that do not say their own: that of the trial that was last looked at.</summary>
    private string PresentGroup => rig.CurrentStep.Counts.Group ?? rig.Group;

    /// <summary>These trials as they stand now, with all else that an analysis of them needs.</summary>
    /// <param name="standpoint">The step and the target that the analysis is for.</param>
    /// <param name="analysis">The analysis that they are for.</param>
    /// <param name="trials">Whether they count or not.</param>
    /// <param name="units">By default the target and then the other good units.</param>
    public TrialSet Gather(
        Standpoint standpoint,
        IAnalysis analysis,
        IEnumerable<Trial> trials,
        IReadOnlyList<int>? units = null
    )
    {
        var target = units is [var only] ? only : standpoint.Target;
        var history = ledger.History;

        // A unit stops being good when its channel dies, but must not vanish from the results without a word.
        var wanted = units ?? [.. rig.Units.Select(unit => unit.Id), .. history.GoodUnitsOnDeadChannels()];
        if (units is null && target is { } first)
            wanted = [first, .. wanted];

        var images = standpoint.Step.Images;
        return new TrialSet(
            [.. trials.Select(trial => trial.Settled(target))],
            history.Merges.Distinct(wanted, keepsOldIds: !analysis.HoldsForOtherUnits),
            rig.Screen,
            rig.KnownSoFar,
            hash => images[hash],
            CancellationToken.None
        );
    }

    /// <summary>
    /// Runs an analysis off the protocol's thread. If it fails, that raises an alarm and nothing more.
    /// </summary>
    /// <param name="analysis">The analysis.</param>
    /// <param name="trials">Whether they count or not.</param>
    /// <param name="units">By default the target and then the other good units.</param>
    /// <param name="attachedName">Its name, if it is not the protocol's own.</param>
    public async Task<Findings> Analyse(
        IAnalysis analysis,
        IEnumerable<Trial> trials,
        IReadOnlyList<int>? units = null,
        string attachedName = ""
    )
    {
        // The caller may go on to change its list, or its step, while this waits.
        var standpoint = Now;
        List<Trial> given = [.. trials];
        await rig.Sorter.ForLabels();
        await rig.Postponed.Finished;
        return await Analyse(standpoint, analysis, given, units, attachedName);
    }

    /// <summary>The same, once the trials' spikes have their units and all earlier analyses have been done.</summary>
    public async Task<Findings> Analyse(
        Standpoint standpoint,
        IAnalysis analysis,
        List<Trial> trials,
        IReadOnlyList<int>? units,
        string attachedName
    )
    {
        // Interim fits come when the wall clock says, so a result that is stored must not start from them.
        var step = standpoint.Step;
        var shown = Gather(standpoint, analysis, trials, units) with { Known = KnownWithoutInterim(step) };

        // A later step would let simulated time pass meanwhile, by as much as the computer is slow.
        var mustHoldTime = standpoint.IsPostponed && player.Pipeline is { Source.IsRealTime: false };
        var findings = mustHoldTime
            ? TrialSelection.Analyse(analysis, shown)
            : await player.Compute(cancel => TrialSelection.Analyse(analysis, shown with { Cancel = cancel }));
        RaiseAlarms(findings, attachedName.Length > 0 ? attachedName : step.Name, step);

        if (shown.Trials is [.., var last])
        {
            findings.Scope = new AnalysisScope(
                step.Id,
                attachedName,
                shown.Units,
                last.Target,
                Parameter.Word(step.Response.ToString()),
                last.Epoch.Epoch,
                last.FirstFrame + last.FrameCount
            );
        }
        return findings;
    }

    /// <summary>Shows figures, makes good fits known and, if they are final, stores the fits.</summary>
    public void Report(Standpoint standpoint, Findings findings, bool isFinal)
    {
        var step = standpoint.Step;
        var replacesInterim = isFinal && findings.Scope is not null;
        string GroupOf(string own) => findings.IsByGroup ? own : standpoint.Group;
        RaiseAlarms(findings, step.Name, step);

        if (replacesInterim)
            step.Figures.DropInterim();
        foreach (var figure in findings.Figures)
            Show(step, figure.Figure, figure.Unit, GroupOf(figure.Group), isInterim: !isFinal);

        lock (gate)
        {
            var known = replacesInterim ? KnownWithoutInterim(step) : rig.KnownSoFar;
            step.KnownBeforeInterim = isFinal ? null : step.KnownBeforeInterim ?? known;
            foreach (var fit in findings.GoodFits)
            {
                var conditions = new FitConditions(GroupOf(fit.Group), standpoint.Background, standpoint.Filters);
                known = known.With(Merges.Resolve(fit.Unit), fit.Value, conditions);
            }
            rig.Known = known;
        }
        rig.Handover.NoteMeasurement();
        if (!isFinal)
            return;

        if (findings.Scope is { } scope)
            player.Log(scope);
        foreach (var fit in findings.Fits)
            player.Log(fit with { Step = step.Id, Unit = Merges.Resolve(fit.Unit), Group = GroupOf(fit.Group) });
    }

    /// <summary>Shows a figure that a protocol has drawn itself.</summary>
    public void Show(Figure figure, int? unit) =>
        Show(rig.CurrentStep, figure, unit ?? NoUnit, PresentGroup, isInterim: false);

    /// <summary>Adds a point to the present group's plot, unless it rests on a spoilt response.</summary>
    public void Plot(string title, double x, double y, string xLabel, string yLabel, string series)
    {
        var step = rig.CurrentStep;
        var plot = step.Figures.PlotOf(title, PresentGroup);
        plot.Add(series, step.Counts.MovedBy, x, y, step.Counts.TakeFaults());
        Show(plot.Draw(title, xLabel, yLabel), unit: null);
    }

    /// <summary>Hands the fits of merged units to those that they joined. Safe from any thread.</summary>
    public void FollowMerges(UnitMerges merges)
    {
        lock (gate)
            rig.Known = rig.KnownSoFar.AfterMerging(merges.MergedInto);
    }

    /// <summary>Logs a warning or an alarm, unless this run has had the same. Safe from any thread.</summary>
    public void NoteOnce(NoteKind kind, string text)
    {
        bool isNew;
        lock (notesGiven)
            isNew = notesGiven.Add(text);
        if (isNew)
            player.Log(new Note(kind, text));
    }

    private Knowledge KnownWithoutInterim(Step step) =>
        step.KnownBeforeInterim?.AfterMerging(Merges.MergedInto) ?? rig.KnownSoFar;

    private void Show(Step step, Figure figure, int unit, string group, bool isInterim)
    {
        var record = step.Figures.Put(figure, Merges.Resolve(unit), group, isInterim);
        FigureShown?.Invoke(record);
    }

    private void RaiseAlarms(Findings findings, string analysisName, Step step)
    {
        foreach (var text in findings.TakeFailures(analysisName, step.Name))
            NoteOnce(NoteKind.Alarm, text);
    }
}
