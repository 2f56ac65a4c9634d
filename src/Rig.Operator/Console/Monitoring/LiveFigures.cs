using System.Collections.Concurrent;
using System.Diagnostics;
using Rig.Experiments;
using Rig.Experiments.Analyses;
using Rig.Operator.Figures;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>The figures of the present run, or of the last one.</summary>
/// <remarks>
/// They are the figures that the protocol and its analyses show, and an overview that is made here from the trials: a
/// raster and a PSTH, or the mean currents. Each is kept as data, and drawn only when a page asks for it. A figure
/// keeps its id when it is replaced, and gets a new version, by which a page knows to fetch it again. The protocol's
/// thread adds figures, so this class has a lock of its own and never takes the console's.
/// </remarks>
internal sealed class LiveFigures
{
    private const int MostListed = 12;
    private const double OverviewEverySeconds = 0.5;
    private const double ImageScale = 1.25;

    private readonly Lock gate = new();
    private readonly OrderedDictionary<FigureKey, StoredFigure> figures = [];
    private readonly Stopwatch sinceOverview = Stopwatch.StartNew();
    private RecentTrials trials = new();
    private List<FigureKey> overviewKeys = [];
    private Trial? overviewLastTrial;
    private int? overviewUnit;
    private int lastId;
    private int lastVersion;

    /// <summary>Drops the last run's figures, and collects those of a run that is about to start.</summary>
    public void Follow(Experiment experiment, RecentTrials runTrials)
    {
        lock (gate)
        {
            figures.Clear();
            trials = runTrials;
        }
        experiment.FigureShown += Store;
    }

    /// <summary>Drops the last run's figures and trials, which are of another cell.</summary>
    public void Clear()
    {
        lock (gate)
        {
            figures.Clear();
            trials = new RecentTrials();
        }
    }

    /// <summary>
    /// Lists the figures of a unit and those of the whole population. The latest step comes first, and within a step
    /// the overview comes last.
    /// </summary>
    public List<ListedFigure> List(int? unit)
    {
        lock (gate)
        {
            if (unit is { } id)
                RefreshOverview(id);

            var wanted = figures.Keys.Where(key => key.Unit < 0 || key.Unit == unit);
            var ordered = wanted.OrderByDescending(key => key.Step).ThenBy(overviewKeys.Contains);

            var listed = new List<ListedFigure>();
            foreach (var key in ordered.Take(MostListed))
                listed.Add(new ListedFigure($"{figures[key].Id}", key.Title, figures[key].Version));
            return listed;
        }
    }

    /// <summary>Draws the latest version of a figure, unless it has already been drawn in this theme.</summary>
    /// <exception cref="RequestRefusedException">No figure has this id any more.</exception>
    public byte[] Png(int id, FigureTheme theme)
    {
        StoredFigure? stored;
        lock (gate)
            stored = figures.Values.FirstOrDefault(candidate => candidate.Id == id);
        if (stored is null)
            throw RequestRefusedException.NotFound("That figure belongs to an earlier run.");

        // Drawing is slow, so it is done outside the lock.
        return stored.PngByTheme.GetOrAdd(theme, _ => FigurePainter.Png(stored.Figure, theme, ImageScale));
    }

    private static FigureKey KeyOf(FigureRecord record) => new(record.Step, record.Unit, record.Figure.Title);

    private static bool ShowedWholeStimulus(Trial trial) =>
        trial.Epoch.Scene.Layers.Count > 0 && trial.FrameCount >= trial.Epoch.StimulusFrames;

    private void Store(FigureRecord record)
    {
        lock (gate)
        {
            var key = KeyOf(record);
            var replaced = figures.GetValueOrDefault(key);
            if (replaced is null)
                lastId++;
            lastVersion++;
            figures[key] = new StoredFigure(replaced?.Id ?? lastId, lastVersion, record.Figure);
        }
    }

    /// <summary>Makes the overview of the latest step again, if the unit has changed or there are new trials.</summary>
    private void RefreshOverview(int unit)
    {
        var allTrials = trials.ToList();
        if (allTrials.Count == 0)
            return;

        var step = allTrials[^1].Epoch.Step;
        var stepTrials = allTrials.FindAll(trial => trial.Epoch.Step == step && ShowedWholeStimulus(trial));
        if (stepTrials.Count == 0 || !IsOverviewDue(unit, stepTrials[^1]))
            return;

        overviewUnit = unit;
        overviewLastTrial = stepTrials[^1];
        sinceOverview.Restart();

        var overview = TrialOverview.Responses(stepTrials, unit).ToList();
        ReplaceOverview(step, overview.ConvertAll(figure => new FigureRecord(step, unit, figure)));
    }

    private bool IsOverviewDue(int unit, Trial lastTrial)
    {
        if (unit != overviewUnit)
            return true;
        return lastTrial != overviewLastTrial && sinceOverview.Elapsed.TotalSeconds >= OverviewEverySeconds;
    }

    private void ReplaceOverview(int step, List<FigureRecord> overview)
    {
        foreach (var record in overview)
            Store(record);

        // A title can change as more conditions come in, which would leave the figure with the old title behind.
        var newKeys = overview.ConvertAll(KeyOf);
        foreach (var oldKey in overviewKeys.Except(newKeys))
        {
            if (oldKey.Step == step)
                figures.Remove(oldKey);
        }
        overviewKeys = newKeys;
    }

    /// <summary>A figure replaces an earlier one that has the same key. The unit is −1 for the population.</summary>
    private readonly record struct FigureKey(int Step, int Unit, string Title);

    /// <summary>One version of a figure, with the images that have been drawn of it.</summary>
    private sealed record StoredFigure(int Id, int Version, Figure Figure)
    {
        /// <summary>The PNG files drawn so far, which all pages share.</summary>
        public ConcurrentDictionary<FigureTheme, byte[]> PngByTheme { get; } = [];
    }
}

/// <summary>What a page needs to fetch a figure.</summary>
/// <param name="Id">The last part of the figure's address, which stays the same throughout a run.</param>
/// <param name="Title">The figure's heading.</param>
/// <param name="Version">A number that rises whenever the figure changes.</param>
internal sealed record ListedFigure(string Id, string Title, int Version);
