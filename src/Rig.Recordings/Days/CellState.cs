using System.Collections.Immutable;
using Rig.Core;

namespace Rig.Recordings.Days;

/// <summary>A cell or an array placement, as a day's journal leaves it.</summary>
/// <param name="Number">Counts the day's cells from 1.</param>
/// <param name="Labels">Its animal, species, preparation and own label, with any corrections.</param>
/// <param name="Added">When it was begun.</param>
public sealed record CellState(int Number, Specimen Labels, DateTimeOffset Added)
{
    /// <summary>The group that its next trials belong to; empty for none.</summary>
    public string Group { get; init; } = "";

    /// <summary>Nothing has been recorded or measured since <see cref="Group"/> was set.</summary>
    public bool IsGroupUnused { get; init; }

    /// <summary>The seed of its simulated cells; null on a real rig.</summary>
    public long? TissueSeed { get; init; }

    /// <summary>Its recorded runs, in the order in which it got them.</summary>
    public ImmutableList<RunAssigned> Runs { get; init; } = [];

    /// <summary>Every change to its centre, target and fits in order, those that were undone too.</summary>
    public ImmutableList<CellChange> Changes { get; init; } = [];

    /// <summary>The numbers of the changes that have been undone.</summary>
    public ImmutableHashSet<int> Undone { get; init; } = [];

    /// <summary>The notes that were made before its first recorded run, and which that run will get.</summary>
    public ImmutableList<DayEvent> WaitingNotes { get; init; } = [];

    /// <summary>The labels that it had before each correction.</summary>
    public ImmutableList<Specimen> EarlierLabels { get; init; } = [];

    /// <summary>The changes that count, in order.</summary>
    public IEnumerable<CellChange> ChangesInForce => Changes.Where(change => !Undone.Contains(change.Change));

    /// <summary>Its centre on the retina; null if that was never moved from the display's.</summary>
    public PointUm? Centre => ChangesInForce.LastOrDefault(change => change.Centre is not null)?.Centre;

    /// <summary>Something has been recorded, measured or noted on it.</summary>
    public bool IsUsed => Runs.Count > 0 || Changes.Count > 0 || WaitingNotes.Count > 0;
}
