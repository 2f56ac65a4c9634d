using System.Collections.Concurrent;
using System.Diagnostics;
using Rig.Experiments;
using Rig.Experiments.Analyses;
using Rig.Operator.Figures;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>The figures of the current run, drawn when a page asks for them.</summary>
internal sealed class FigureShelf
{
    private const int MostShown = 12;
    private const int TrialsKept = 400;

    private readonly Lock gate = new();
    private readonly OrderedDictionary<(int Step, int Unit, string Title), Item> items = [];
    private readonly Stopwatch sinceOverview = Stopwatch.StartNew();
    private List<(int Step, int Unit, string Title)> overview = [];
    private List<Trial> trials = [];
    private (Trial? Last, int? Unit) overviewOf;
    private int made;

    public void Follow(Experiment experiment, Job job)
    {
        lock (gate)
        {
            items.Clear();
            trials = job.Trials;
        }
        experiment.FigureShown += Put;
        experiment.TrialTaken += trial =>
        {
            lock (job.Trials)
            {
                job.Trials.Add(trial);
                job.Trials.RemoveRange(0, Math.Max(0, job.Trials.Count - TrialsKept));
            }
        };
    }

    /// <summary>The figures of this unit and of the whole population, the latest step first.</summary>
    public IReadOnlyList<object> List(int? unit)
    {
        lock (gate)
        {
            RefreshOverview(unit);
            return
            [
                .. items
                    .Where(item => item.Key.Unit < 0 || item.Key.Unit == unit)
                    .OrderByDescending(item => item.Key.Step)
                    .ThenBy(item => overview.Contains(item.Key))
                    .Take(MostShown)
                    .Select(item => new
                    {
                        Id = $"{item.Value.Id}",
                        item.Key.Title,
                        item.Value.Version,
                    }),
            ];
        }
    }

    public byte[] Png(int id, FigureTheme theme)
    {
        Item item;
        lock (gate)
            item = items.Values.FirstOrDefault(candidate => candidate.Id == id)
                ?? throw new RequestRefused(404, "That figure belongs to an earlier run.");
        return item.Drawn.GetOrAdd(theme, _ => FigurePainter.Png(item.Figure, theme, scale: 1.25));
    }

    private void Put(FigureRecord record)
    {
        lock (gate)
        {
            var key = (record.Step, record.Unit, record.Figure.Title);
            items[key] = new Item(items.GetValueOrDefault(key)?.Id ?? ++made, ++made, record.Figure);
        }
    }

    /// <summary>A raster and a PSTH of the latest step, whatever its protocol makes of the trials.</summary>
    private void RefreshOverview(int? unit)
    {
        List<Trial> latest;
        lock (trials)
            latest = trials.FindAll(trial =>
                trial.Epoch.Step == trials[^1].Epoch.Step
                && trial.Epoch.Scene.Layers.Count > 0
                && trial.FrameCount >= trial.Epoch.StimulusFrames
            );
        if (
            unit is not { } id
            || latest.Count == 0
            || overviewOf == (latest[^1], unit)
            || (overviewOf.Unit == unit && sinceOverview.Elapsed.TotalSeconds < 0.5)
        )
            return;
        overviewOf = (latest[^1], unit);
        sinceOverview.Restart();
        var fresh = TrialOverview
            .Responses(latest, id)
            .Select(figure => new FigureRecord(latest[^1].Epoch.Step, id, figure))
            .ToList();
        fresh.ForEach(Put);
        // Titles change as more conditions come in.
        (var old, overview) = (overview, fresh.ConvertAll(record => (record.Step, record.Unit, record.Figure.Title)));
        foreach (var key in old.Except(overview).Where(key => key.Step == latest[^1].Epoch.Step))
            items.Remove(key);
    }

    private sealed record Item(int Id, int Version, Figure Figure)
    {
        public ConcurrentDictionary<FigureTheme, byte[]> Drawn { get; } = [];
    }
}
