using Rig.Experiments.Live;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>
/// The figures of one step. A figure may be redrawn after every trial, so only its last version is kept.
/// </summary>
internal sealed class StepFigures(int step)
{
    private readonly OrderedDictionary<(int Unit, string Group, string Title), FigureRecord> latest = [];
    private readonly HashSet<(int Unit, string Group, string Title)> interim = [];
    private readonly Dictionary<(string Title, string Group), PointPlot> plots = [];

    /// <summary>The last version of each figure, in the order in which they first appeared.</summary>
    /// <param name="merges">The figure of a merged unit goes to the unit that it joined, if that has none.</param>
    public IEnumerable<FigureRecord> All(UnitMerges merges)
    {
        foreach (var (key, record) in latest)
        {
            var unit = merges.Resolve(key.Unit);
            if (unit == key.Unit || !latest.ContainsKey(key with { Unit = unit }))
                yield return record with
                {
                    Unit = unit,
                };
        }
    }

    /// <summary>Keeps a figure in place of any earlier one with the same unit, group and title.</summary>
    public FigureRecord Put(Figure figure, int unit, string group, bool isInterim)
    {
        var key = (unit, group, figure.Title);
        var record = new FigureRecord(step, unit, figure) { Group = group };
        latest[key] = record;
        if (isInterim)
            interim.Add(key);
        else
            interim.Remove(key);
        return record;
    }

    /// <summary>Drops the figures of interim analyses, which may show trials that have since been left out.</summary>
    public void DropInterim()
    {
        foreach (var key in interim)
            latest.Remove(key);
        interim.Clear();
    }

    /// <summary>A group's plot with this title, which is empty at first.</summary>
    public PointPlot PlotOf(string title, string group)
    {
        plots.TryAdd((title, group), new PointPlot());
        return plots[(title, group)];
    }
}
