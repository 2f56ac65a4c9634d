using Rig.Core;
using Rig.Recordings.Log;

namespace Rig.Recordings.Days;

/// <summary>A cell or an array placement of a day, with its runs.</summary>
/// <param name="Number">
/// Counts the day's cells from 1. Cells that the journal does not know are numbered after those that it does.
/// </param>
/// <param name="Labels">Its animal, species, preparation and own label.</param>
/// <param name="Started">When it was begun, or when its first run was if that is earlier.</param>
/// <param name="Runs">Its recorded runs, in order of time.</param>
/// <param name="State">What the journal says of it; null if it is known only from the labels of its runs.</param>
public sealed record DayCell(
    int Number,
    Specimen Labels,
    DateTimeOffset Started,
    IReadOnlyList<DayRun> Runs,
    CellState? State
)
{
    /// <summary>Its label, or its number with a # if it has none.</summary>
    public string Name => Labels.Cell.Length > 0 ? Labels.Cell : $"#{Number}";

    /// <summary>The groups of its runs, in the order in which they began. One of them may be empty.</summary>
    public IReadOnlyList<string> Groups => [.. Runs.SelectMany(run => run.Groups).Distinct()];

    /// <summary>
    /// Its centre on the retina; null if it has none. With no journal, it is the last that a search found.
    /// </summary>
    public PointUm? Centre => State is null ? LastCentreFound() : State.Centre;

    /// <summary>
    /// For each of its units that turned out to be a duplicate in any run, the older one that it joined.
    /// </summary>
    public IReadOnlyDictionary<int, int> MergedInto
    {
        get
        {
            var merges = Runs.Where(run => run.HasUnitsOfCell).SelectMany(run => run.MergedInto);
            return merges.GroupBy(merge => merge.Key).ToDictionary(unit => unit.Key, unit => unit.Last().Value);
        }
    }

    private PointUm? LastCentreFound()
    {
        var fits = Runs.SelectMany(run => run.Fits);
        var found = fits.LastOrDefault(fit => fit is { Model: FitRecord.CentreModel, Verdict: FitRecord.Good });
        return found is null ? null : new PointUm(found.Values["x_um"], found.Values["y_um"]);
    }
}
