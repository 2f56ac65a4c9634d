using System.Collections.Concurrent;
using Rig.Core;
using Rig.Experiments;
using Rig.Operator.Figures;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>The figures of the present run, or of the last one.</summary>
/// <remarks>
/// They are the figures that the protocol and its analyses show, and a <see cref="RunOverview"/> of its trials. Each is
/// kept as data, and drawn only when a page asks for it. A figure keeps its id when it is replaced, and gets a new
/// version, by which a page knows to fetch it again. Other threads add figures, so this class has a lock of its own and
/// never takes the console's. What such a thread hands in after its run has been dropped is ignored.
/// </remarks>
internal sealed class LiveFigures
{
    private const int MostTitlesListed = 12;
    private const double ImageScale = 1.25;

    /// <summary>The step under which the electrical image is kept. It belongs to none, and so is listed last.</summary>
    private const int NoStep = -1;

    private readonly Lock gate = new();
    private readonly OrderedDictionary<FigureKey, StoredFigure> figures = [];
    private RunOverview? overview;
    private UnitImage? shownImage;
    private int runNumber;
    private int lastId;
    private int lastVersion;

    /// <summary>Drops the last run's figures, and collects those of a run that is about to start.</summary>
    public void Follow(Experiment experiment, RecentTrials trials)
    {
        lock (gate)
        {
            Clear();
            var run = runNumber;
            overview = new RunOverview(trials, experiment.Screen, (step, made) => ReplaceOverview(run, step, made));
            experiment.FigureShown += record => Store(run, record, isOverview: false);
        }
    }

    /// <summary>Drops the last run's figures and trials.</summary>
    public void Clear()
    {
        lock (gate)
        {
            figures.Clear();
            overview = null;
            shownImage = null;
            runNumber++;
        }
    }

    /// <summary>Has the overview made again, since other trials may count now.</summary>
    public void MarkOutdated()
    {
        lock (gate)
            overview?.MarkOutdated();
    }

    /// <summary>Keeps the figure of one unit's electrical image, in place of any other. Null keeps none.</summary>
    public void ShowImage(UnitImage? image, IReadOnlyList<PointUm> electrodes)
    {
        lock (gate)
        {
            if (ReferenceEquals(image, shownImage))
                return;

            foreach (var key in figures.Keys.Where(key => key.Step == NoStep && key.Unit != image?.Unit).ToList())
                figures.Remove(key);
            shownImage = image;
            if (image is not null && ElectricalImageFigure.Of(image, electrodes) is { } figure)
                Store(runNumber, new FigureRecord(NoStep, image.Unit, figure), isOverview: false);
        }
    }

    /// <summary>
    /// Lists the figures of a unit and those of the whole population. The latest step comes first, and within a step
    /// the overview comes last. The groups' versions of one figure follow each other.
    /// </summary>
    public List<ListedFigure> List(int? unit)
    {
        lock (gate)
        {
            if (unit is { } id)
                overview?.Refresh(id);

            var wanted = figures.Where(pair => pair.Key.Unit < 0 || pair.Key.Unit == unit);
            var ordered = wanted.OrderByDescending(pair => pair.Key.Step).ThenBy(pair => pair.Value.IsOverview);
            var rows = ordered.GroupBy(pair => pair.Key with { Group = "" }).Take(MostTitlesListed);

            var listed = new List<ListedFigure>();
            foreach (var (row, versions) in rows.Index())
            {
                foreach (var (key, stored) in versions)
                    listed.Add(new ListedFigure($"{stored.Id}", key.Title, stored.Version, key.Group, row));
            }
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

    private static FigureKey KeyOf(FigureRecord record) =>
        new(record.Step, record.Unit, record.Figure.Title, record.Group);

    private void Store(int run, FigureRecord record, bool isOverview)
    {
        lock (gate)
        {
            if (run != runNumber)
                return;

            var key = KeyOf(record);
            var replaced = figures.GetValueOrDefault(key);
            if (replaced is null)
                lastId++;
            lastVersion++;

            // A protocol may draw the same raster as the overview, which must not make it jump about in the list.
            var listsAsOverview = isOverview || replaced is { IsOverview: true };
            figures[key] = new StoredFigure(replaced?.Id ?? lastId, lastVersion, record.Figure, listsAsOverview);
        }
    }

    private void ReplaceOverview(int run, int step, List<FigureRecord> made)
    {
        lock (gate)
        {
            if (run != runNumber)
                return;

            // A title can change as more conditions come in, and a group can lose its last trial.
            var earlier = figures.Keys.Where(key => key.Step == step && figures[key].IsOverview);
            foreach (var key in earlier.Except(made.Select(KeyOf)).ToList())
                figures.Remove(key);
            foreach (var record in made)
                Store(run, record, isOverview: true);
        }
    }

    /// <summary>A figure replaces any earlier one that has the same key. The unit is −1 for the population.</summary>
    private readonly record struct FigureKey(int Step, int Unit, string Title, string Group);

    /// <summary>One version of a figure, with the images that have been drawn of it.</summary>
    private sealed record StoredFigure(int Id, int Version, Figure Figure, bool IsOverview)
    {
        /// <summary>The PNG files drawn so far, which all pages share.</summary>
        public ConcurrentDictionary<FigureTheme, byte[]> PngByTheme { get; } = [];
    }
}

/// <summary>What a page needs to fetch a figure.</summary>
/// <param name="Id">The last part of the figure's address, which stays the same throughout a run.</param>
/// <param name="Title">The figure's heading.</param>
/// <param name="Version">A number that rises whenever the figure changes.</param>
/// <param name="Group">The group of the trials that it rests on; empty if they had none.</param>
/// <param name="Row">Counts from 0, and is the same for figures that differ only in their group.</param>
internal sealed record ListedFigure(string Id, string Title, int Version, string Group, int Row);
