using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Recordings.Results;

/// <summary>A fit of a cell, with where it comes from.</summary>
/// <param name="Fit">The fit.</param>
/// <param name="Setting">The protocol, the light and the amplifier's state in which it was measured.</param>
/// <param name="Run">The name of its run's folder.</param>
/// <param name="HasUnitsOfCell">Its unit's id holds for the whole cell, and not only for its run.</param>
public sealed record CellFit(FitRecord Fit, StepSetting Setting, string Run, bool HasUnitsOfCell)
{
    private const string TooLittleData = "too-little-data";

    /// <summary>Fits may be set side by side only if this is the same for them.</summary>
    public (string Protocol, string Model, string Conditions, string UnitsOf) Kind =>
        (Setting.Protocol, Fit.Model, Setting.Conditions, HasUnitsOfCell ? "" : Run);

    /// <summary>Every fit of every run of a cell, in order of time and with each run's own unit ids.</summary>
    public static IEnumerable<CellFit> AllOf(DayCell cell) =>
        cell.Runs.SelectMany(run =>
            run.Fits.Select(fit => new CellFit(fit, run.SettingOf(fit.Step), run.Name, run.HasUnitsOfCell))
        );

    /// <summary>A cell's latest fit of each <see cref="Kind"/>, for each unit and group, oldest first.</summary>
    /// <remarks>
    /// A fit with too little data, as of a run that was stopped, does not displace one that has an answer. Fits that
    /// the operator has undone are left out. So are those of a unit that was merged into another in a later run.
    /// </remarks>
    public static IReadOnlyList<CellFit> LatestOf(DayCell cell)
    {
        var mergedInto = cell.MergedInto;
        var undone = UndoneSteps(cell);
        var counted = AllOf(cell)
            .Where(fit => !undone.Contains((fit.Run, fit.Setting.Protocol)))
            .Where(fit => !fit.HasUnitsOfCell || !mergedInto.ContainsKey(fit.Fit.Unit));

        var latest = counted
            .Index()
            .GroupBy(entry => (entry.Item.Kind, entry.Item.Fit.Unit, entry.Item.Fit.Group))
            .Select(versions => versions.MaxBy(entry => (entry.Item.Fit.Verdict != TooLittleData, entry.Index)));
        return [.. latest.OrderBy(entry => entry.Index).Select(entry => entry.Item)];
    }

    /// <summary>The run and the protocol of each change to a cell that the operator has taken back.</summary>
    public static IReadOnlySet<(string? Run, string Protocol)> UndoneSteps(DayCell cell)
    {
        var undone = cell.State?.Changes.Where(change => cell.State.Undone.Contains(change.Change)) ?? [];
        return undone.Select(change => (change.Run, change.Source)).ToHashSet();
    }
}
