using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Experiments.Live;
using Rig.Recordings.Days;

namespace Rig.Experiments.Days;

/// <summary>Keeps an open rig's units with the placement that they belong to, and gives them back to it.</summary>
/// <remarks>
/// Units must never be written under another placement's number. So the number is changed under the same lock as the
/// rig's units are, and the journal's thread takes the two together under that lock too.
/// </remarks>
internal sealed class UnitKeeper : IDisposable
{
    private readonly Lock gate = new();
    private readonly DayJournal journal;
    private readonly Pipeline pipeline;

    /// <summary>The placement whose units the rig has; null if they are no placement's.</summary>
    private int? owner;
    private int isWriteQueued;

    /// <summary>Listens to a rig, whose units belong to nobody until <see cref="Enter"/> is called.</summary>
    public UnitKeeper(DayJournal journal, Pipeline pipeline)
    {
        this.journal = journal;
        this.pipeline = pipeline;
        pipeline.Analysis.UnitsSaved += QueueWrite;
    }

    /// <summary>Gives the rig a cell's units or, if it has none, has it start afresh.</summary>
    /// <param name="cell">The cell or placement.</param>
    /// <param name="isFirst">The rig has only just been opened, so it has seen no other.</param>
    /// <exception cref="InputException">Its units cannot be used on this rig. Nothing has changed.</exception>
    public void Enter(CellState cell, bool isFirst)
    {
        var units = isFirst || cell.IsUsed ? journal.ReadUnits(cell.Number) : null;
        var hasLostUnits = units is null && pipeline.Description.Detection.Sort && HasUnitIds(cell);
        if (hasLostUnits)
            throw new InputException(journal.Files.Units(cell.Number), "the file is missing");

        lock (gate)
        {
            KeepLatest();
            if (units is not null || !isFirst)
                pipeline.Analysis.StartUnitsOver(units);
            owner = cell.Number;
        }

        if (pipeline.Source is ISimulatedTissue simulated)
            UseTissueOf(cell, simulated, isFirst);
    }

    /// <summary>
    /// Keeps the rig's units as they are now, and from then on keeps no more until a cell is entered.
    /// </summary>
    public void Leave()
    {
        lock (gate)
        {
            KeepLatest();
            owner = null;
        }
    }

    /// <summary>Keeps the latest units, and stops listening.</summary>
    public void Dispose()
    {
        pipeline.Analysis.UnitsSaved -= QueueWrite;
        Leave();
    }

    /// <summary>Whether anything that is known of an array's placement speaks of a unit by its id.</summary>
    private bool HasUnitIds(CellState cell) =>
        pipeline.Source.Layout.ElectrodePositions.Count > 0
        && cell.Changes.Exists(change => change.Fits > 0 || change.Target is not null);

    /// <summary>A virtual rig gets other cells for a new one, so that a day can be rehearsed.</summary>
    private void UseTissueOf(CellState cell, ISimulatedTissue simulated, bool isFirst)
    {
        var nextSeed = (long)(SplitMix.At((ulong)simulated.TissueSeed, (ulong)cell.Number) % int.MaxValue);
        var seed = cell.TissueSeed ?? (isFirst ? simulated.TissueSeed : nextSeed);
        if (cell.TissueSeed is null)
            journal.Add(new TissueDrawn(cell.Number, seed));
        if (seed != simulated.TissueSeed)
            simulated.UseTissue(seed);
    }

    private void KeepLatest()
    {
        if (Latest() is { } latest)
            journal.KeepUnits(() => latest);
    }

    /// <summary>The analysis thread calls this, so it takes no lock. A slow disk gets only the newest units.</summary>
    private void QueueWrite()
    {
        var wasQueued = Interlocked.Exchange(ref isWriteQueued, 1) == 1;
        if (wasQueued)
            return;

        journal.KeepUnits(() =>
        {
            Volatile.Write(ref isWriteQueued, 0);
            return Latest();
        });
    }

    private (int Cell, byte[] Units)? Latest()
    {
        lock (gate)
        {
            if (owner is { } cell && pipeline.Analysis.SavedUnits is { } units)
                return (cell, units);
            return null;
        }
    }
}
