using Rig.Core;
using Rig.Experiments.Analyses;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Experiments.Days;

/// <summary>Keeps an experiment's centre, target, fits, group and light in step with the day's journal.</summary>
/// <remarks>
/// Protocols simply set these on their experiment. <see cref="Save"/> compares them with what was last journalled, so
/// no protocol can forget to store something. All that changes between two calls of <see cref="EndChange"/> is one
/// change, which is undone as a whole. It is not safe for several threads.
/// </remarks>
/// <param name="journal">The day's journal.</param>
/// <param name="alarm">Is told of fits that cannot be stored or read, on any thread.</param>
internal sealed class CellKeeper(DayJournal journal, Action<string> alarm)
{
    /// <summary>
    /// A step that is still going stores its fits after this long, and then waits twice as long each time, since those
    /// of a large array are bulky.
    /// </summary>
    private const double FirstInterimWaitMs = 5000;

    private readonly HashSet<string> typesNotStored = [];
    private Snapshot beforeChange = new(Centre: default, Target: null, Knowledge.None);
    private Snapshot saved = new(Centre: default, Target: null, Knowledge.None);
    private CellChange? openChange;
    private long fitsSavedAtMs;

    /// <summary>What made the change that is still open; null if none is.</summary>
    public string? OpenSource => openChange?.Source;

    private CellState Cell => journal.State.Cell!;

    /// <summary>Gives an experiment what the journal knows of the present cell, and nothing else.</summary>
    public void Load(Experiment experiment)
    {
        var known = ReadKnowledge();
        var lastTarget = Cell.ChangesInForce.LastOrDefault(change => change.SetsTarget);
        experiment.Centre = Cell.Centre ?? default;
        experiment.Target = lastTarget is null ? experiment.Handover.FirstTarget : lastTarget.Target;
        experiment.Known = known;
        experiment.Group = Cell.Group;

        saved = new Snapshot(experiment.Centre, experiment.Target, known);
        EndChange();
    }

    /// <summary>Journals the background and the filters, if they have changed.</summary>
    public void SaveLight(Experiment experiment)
    {
        var light = journal.State.Light;
        var isSame = light?.Background == experiment.Background && light.Filters.SequenceEqual(experiment.Filters);
        if (!isSame)
            journal.Add(new LightChanged(experiment.Background, experiment.Filters));
    }

    /// <summary>Journals whatever an experiment now knows of the cell that the journal does not.</summary>
    /// <param name="experiment">The running experiment, or the last one.</param>
    /// <param name="origin">What has been changing it.</param>
    /// <param name="isInterim">The step goes on, so its fits need not be stored every time.</param>
    public void Save(Experiment experiment, ChangeOrigin origin, bool isInterim)
    {
        if (experiment.Group != Cell.Group)
            journal.Add(new GroupStarted(Cell.Number, experiment.Group));

        var fitsVersion = openChange?.FitsVersion ?? 0;
        var interimWaitMs = FirstInterimWaitMs * Math.Pow(2, fitsVersion);
        var areFitsDue = !isInterim || Environment.TickCount64 - fitsSavedAtMs > interimWaitMs;
        var known = areFitsDue ? experiment.KnownSoFar : saved.Known;
        var now = new Snapshot(experiment.MovedCentre, experiment.Target, known);
        if (now == saved)
            return;

        var fits = now.Known.Since(beforeChange.Known);
        var hasNewFits = now.Known != saved.Known;
        var change = ChangeTo(now, experiment, origin) with
        {
            Fits = fits.Count,
            FitsVersion = hasNewFits ? fitsVersion + 1 : fitsVersion,
        };
        saved = now;

        var changesAnything = change.Centre is not null || change.SetsTarget || fits.Count > 0;
        if (!changesAnything && openChange is null)
            return;

        openChange = change;
        if (!hasNewFits)
        {
            journal.Add(change);
            return;
        }
        fitsSavedAtMs = Environment.TickCount64;
        journal.Add(change, () => StoredForms(fits));
    }

    /// <summary>Ends the open change, so that whatever is saved next is a new one.</summary>
    public void EndChange()
    {
        beforeChange = saved;
        openChange = null;
    }

    private CellChange ChangeTo(Snapshot now, Experiment experiment, ChangeOrigin origin)
    {
        var number = openChange?.Change ?? journal.State.NextChange;
        var setsTarget = now.Target != beforeChange.Target;
        return new CellChange(Cell.Number, number, origin.Source, Cell.Group, experiment.Background, experiment.Filters)
        {
            Run = origin.Run,
            Centre = now.Centre == beforeChange.Centre ? null : now.Centre,
            SetsTarget = setsTarget,
            Target = setsTarget ? now.Target : null,
        };
    }

    /// <summary>Runs on the journal's thread.</summary>
    private List<StoredFit> StoredForms(List<KnownFit> fits)
    {
        var forms = new List<StoredFit>();
        foreach (var fit in fits)
        {
            if (fit.TryStore() is { } stored)
            {
                forms.Add(stored);
                continue;
            }

            var isFirstOfType = typesNotStored.Add(fit.TypeName);
            if (isFirstOfType)
                alarm(
                    $"Fits of the type {fit.TypeName} hold something that cannot be stored, so a restart loses them."
                );
        }
        return forms;
    }

    private Knowledge ReadKnowledge()
    {
        var fitsByChange = TryReadFits();
        var known = Knowledge.None;
        var lostSources = new List<string>();
        foreach (var change in Cell.ChangesInForce.Where(change => change.Fits > 0))
        {
            if (fitsByChange.TryGetValue(change.Change, out var fits))
                known = known.With(fits);
            else
                lostSources.Add(change.Source);
        }

        if (lostSources.Count > 0)
        {
            var sources = string.Join(", ", lostSources.Distinct());
            alarm(
                $"{journal.Files.Fits(Cell.Number)}: the fits from {sources} cannot be read, so the cell lacks them."
            );
        }
        return known;
    }

    private Dictionary<int, IReadOnlyList<StoredFit>> TryReadFits()
    {
        try
        {
            return journal.ReadFits(Cell);
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            alarm(error.Message);
            return [];
        }
    }

    /// <summary>What is known of a cell at one moment.</summary>
    private sealed record Snapshot(PointUm Centre, int? Target, Knowledge Known);
}

/// <summary>What has been changing a cell's centre, target or fits.</summary>
/// <param name="Source">The name of a protocol, or a few words on what the operator did.</param>
/// <param name="Run">The name of the folder of the run; null outside a recorded one.</param>
internal sealed record ChangeOrigin(string Source, string? Run = null);
