using Rig.Core;

namespace Rig.Recordings.Days;

/// <summary>Adds a cell or an array placement, or corrects the labels of one that there is.</summary>
/// <param name="Cell">The cell's number, from 1. It stays the same whatever its labels are.</param>
/// <param name="Labels">Its animal, species, preparation and own label.</param>
public sealed record CellLabelled(int Cell, Specimen Labels) : DayEntry;

/// <summary>Says which cell is being recorded from, from now on.</summary>
/// <param name="Cell">The cell's number.</param>
public sealed record CellEntered(int Cell) : DayEntry;

/// <summary>Says which simulated cells stand for a cell or placement of a virtual rig.</summary>
/// <param name="Cell">The cell's number.</param>
/// <param name="Seed">The seed that draws them.</param>
public sealed record TissueDrawn(int Cell, long Seed) : DayEntry;

/// <summary>Says which group a cell's trials belong to, from now on.</summary>
/// <param name="Cell">The cell's number.</param>
/// <param name="Group">Such as <c>control</c> or <c>drug</c>; empty for none.</param>
public sealed record GroupStarted(int Cell, string Group) : DayEntry;

/// <summary>Puts a recorded run under a cell. A later such entry moves it.</summary>
/// <param name="Run">The name of the run's folder.</param>
/// <param name="Cell">The cell's number.</param>
/// <param name="HasUnitsOfCell">Its unit ids are those of the cell's other runs, which is not so after a move.</param>
public sealed record RunAssigned(string Run, int Cell, bool HasUnitsOfCell) : DayEntry;

/// <summary>
/// What one step of a run, or one action of the operator, changed in what is known of a cell. While a step goes on, a
/// later entry with the same <paramref name="Change"/> replaces this one.
/// </summary>
/// <param name="Cell">The cell's number.</param>
/// <param name="Change">The number by which it can be undone. It counts the changes of all cells from 1.</param>
/// <param name="Source">The protocol that made the change, or what the operator did.</param>
/// <param name="Group">The cell's group at the time.</param>
/// <param name="Background">The background at the time, as a share of the display's full light.</param>
/// <param name="Filters">The filters that were in the light path.</param>
public sealed record CellChange(
    int Cell,
    int Change,
    string Source,
    string Group,
    double Background,
    IReadOnlyList<string> Filters
) : DayEntry
{
    /// <summary>The name of the run's folder; null if the change was made outside a recorded run.</summary>
    public string? Run { get; init; }

    /// <summary>The new centre on the retina; null if it stayed.</summary>
    public PointUm? Centre { get; init; }

    /// <summary>Whether <see cref="Target"/> is a new target.</summary>
    public bool SetsTarget { get; init; }

    /// <summary>The unit that single-cell protocols follow from now on; null for none.</summary>
    public int? Target { get; init; }

    /// <summary>How many good fits it added. They are in the cell's own file.</summary>
    public int Fits { get; init; }

    /// <summary>The <see cref="Log.CellFits.Version"/> of those fits.</summary>
    public int FitsVersion { get; init; }
}

/// <summary>Takes a change back, or lets one that was taken back count again.</summary>
/// <param name="Cell">The cell's number.</param>
/// <param name="Change">As in <see cref="CellChange.Change"/>.</param>
/// <param name="IsUndone">False if it counts again.</param>
public sealed record ChangeUndone(int Cell, int Change, bool IsUndone) : DayEntry;

/// <summary>What a <see cref="DayEvent"/> is about.</summary>
public enum DayEventKind
{
    /// <summary>A note by the operator or a script.</summary>
    Note = 0,

    /// <summary>An alarm, or a run that failed or was cut off.</summary>
    Fault = 1,

    /// <summary>The result of a seal test.</summary>
    SealTest = 2,

    /// <summary>The start of a group. The journal has these as <see cref="GroupStarted"/>.</summary>
    Group = 3,
}

/// <summary>Something for the day's timeline.</summary>
/// <param name="Cell">The number of the cell that was being recorded from.</param>
/// <param name="About">Whether it is a note, a fault, a seal test or a group.</param>
/// <param name="Text">What happened, in words.</param>
public sealed record DayEvent(int Cell, DayEventKind About, string Text) : DayEntry
{
    /// <summary>The name of the folder of the run that it happened in; null if there is none.</summary>
    public string? Run { get; init; }
}
