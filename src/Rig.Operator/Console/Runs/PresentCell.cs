using Rig.Core;
using Rig.Experiments.Analyses;
using Rig.Experiments.Days;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>Makes each change to the day's present cell as one step, and keeps the last cell off the pages.</summary>
/// <remarks>
/// Going back to a cell reads its files, so it cannot be done under the console's lock, which Stop needs. Changes take
/// turns under a lock of their own instead. While one is being made, pages are shown the cell as it was before, so they
/// never see one cell's label with another's fields. Never call <see cref="Change"/> or the day's own commands while
/// holding the console's lock.
/// </remarks>
/// <param name="gate">The console's lock.</param>
/// <param name="day">Knows the cells.</param>
/// <param name="state">Gives the rig, and the run that is under way.</param>
/// <param name="figures">Holds the last run's figures and trials.</param>
/// <param name="messages">Holds the last run's choices, and is told of each other cell.</param>
internal sealed class PresentCell(
    Lock gate,
    LiveDay day,
    RunState state,
    LiveFigures figures,
    OperatorMessages messages
)
{
    private readonly Lock changing = new();
    private CellSnapshot? beforeChange;
    private int shownNumber = day.Cells.Present.Number;

    /// <summary>A cell in a sentence, such as <c>cell 'c2'</c>.</summary>
    public static string NameOf(CellState cell) =>
        cell.Labels.Cell.Length > 0 ? $"cell '{cell.Labels.Cell}'" : $"the unlabelled cell #{cell.Number}";

    /// <summary>Does something to the day, while no other change is being made and no run begins or ends.</summary>
    public void Change(Action change)
    {
        lock (changing)
        {
            lock (gate)
                beforeChange = Snapshot();
            try
            {
                change();
            }
            finally
            {
                lock (gate)
                {
                    beforeChange = null;
                    ForgetLastCell();
                }
            }
        }
    }

    /// <summary>What pages may show of the present cell. This never waits for the disk.</summary>
    public CellSnapshot Snapshot()
    {
        lock (gate)
        {
            if (beforeChange is not null)
                return beforeChange;

            // A script can start a new cell too.
            ForgetLastCell();

            // A run that was moved here goes on with the last cell's centre and target, but its fits are not shown.
            var experiment = day.Experiment;
            var known = day.IsRunMoved ? Knowledge.None : experiment.Known;
            var units = state.Rig.Pipeline.Analysis.Units;
            return new CellSnapshot(day.Cells.Present, experiment.MovedCentre, experiment.Target, known, units);
        }
    }

    private void ForgetLastCell()
    {
        var cell = day.Cells.Present;
        var isSameCell = cell.Number == shownNumber;
        if (!isSameCell)
        {
            shownNumber = cell.Number;
            state.Rig.Trace.ForgetChoice();
            messages.AddToJournal(ArrivalText(cell));
        }
        state.Rig.Trace.Follow(day.Experiment.Target);

        // A run that is under way has gone to the new cell, and takes its figures with it.
        if (isSameCell || state.Active?.Run is not null)
            return;
        figures.Clear();
        messages.ClearChoices();
    }

    private string ArrivalText(CellState cell)
    {
        if (!day.IsRunMoved)
            return $"Now on {NameOf(cell)}.";
        return $"This run now belongs to {NameOf(cell)}. It began from another cell's centre and units, "
            + "so later runs will not use what it finds.";
    }
}

/// <summary>The present cell at one moment.</summary>
/// <param name="Cell">What the day's journal says of it.</param>
/// <param name="Centre">Its centre on the retina, with any move that was made during this run.</param>
/// <param name="Target">The unit that single-cell protocols follow.</param>
/// <param name="Known">Its good fits.</param>
/// <param name="Units">Its units, good or not.</param>
internal sealed record CellSnapshot(
    CellState Cell,
    PointUm Centre,
    int? Target,
    Knowledge Known,
    IReadOnlyList<Unit> Units
);
