using Rig.Core;
using Rig.Experiments.Analyses;
using Rig.Experiments.Running;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>Records what a run takes over from its cell's earlier runs, and lets it start on a new cell.</summary>
internal sealed class CellHandover
{
    private readonly Experiment rig;
    private readonly IPlayer player;
    private bool hasMeasured;

    /// <summary>Watches an experiment from its start.</summary>
    public CellHandover(Experiment rig, IPlayer player)
    {
        this.rig = rig;
        this.player = player;
        rig.TrialTaken += trial => hasMeasured |= trial.Epoch.Scene.Layers.Count > 0;
    }

    /// <summary>Moves the run to a new cell of its day, given any label for that. Null outside a day.</summary>
    public Action<string?>? MoveToNewCell { get; set; }

    /// <summary>Waits until the day's journal is on the disk, and throws if it cannot be. Null outside a day.</summary>
    public Action? RequireJournalled { get; set; }

    /// <summary>The target of a cell about which nothing is known: a rig's only amplifier, or else none.</summary>
    public int? FirstTarget => player.Amplifiers.States.Count == 1 ? 0 : null;

    /// <summary>Notes that the run has a result, after which it cannot change its cell.</summary>
    public void NoteMeasurement() => hasMeasured = true;

    /// <summary>Logs the run's group, and its centre, target and fits if it does not start from nothing.</summary>
    public void LogStart()
    {
        if (rig.Group.Length > 0)
            player.Log(Annotations.Make("group", rig.Group));

        var hasInherited = rig.Known.Fits.Any() || rig.Centre != default || rig.Target != FirstTarget;
        if (hasInherited)
            LogInheritance();
    }

    /// <summary>Forgets all that was known of the last cell, and waits until the new one's units are known.</summary>
    public async Task NewCell(string? label)
    {
        if (hasMeasured)
        {
            throw new InputException(
                rig.Place,
                "a run belongs to one cell, so a new cell must come before its first stimulus or measurement"
            );
        }

        var annotation = Annotations.Make("cell", label ?? "");
        if (MoveToNewCell is not null)
            MoveToNewCell(label);
        else if (label is not null)
            player.Log(annotation);

        rig.Centre = default;
        rig.Target = FirstTarget;
        rig.Known = Knowledge.None;
        if (rig.IsPreview)
            return;

        LogInheritance();
        await rig.Sorter.ForUnits();
    }

    private void LogInheritance()
    {
        var fits = new List<StoredFit>();
        foreach (var fit in rig.Known.Fits)
        {
            if (fit.TryStore() is { } stored)
                fits.Add(stored);
            else
                rig.Warn($"The inherited fit {fit.TypeName} cannot be stored, so rig fit will not have it.");
        }
        player.Log(new Inheritance(rig.Centre.X, rig.Centre.Y, rig.Target, fits));
    }
}
