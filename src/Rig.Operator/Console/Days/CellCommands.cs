using Rig.Core;
using Rig.Experiments.Days;
using Rig.Recordings.Days;

namespace Rig.Operator.Console;

/// <summary>What the operator can do with the day's cells: start one, go back, correct a label, and undo.</summary>
/// <param name="day">Keeps the cells.</param>
/// <param name="state">Says whether a run is under way.</param>
/// <param name="cell">Makes each change one step.</param>
/// <param name="disk">Says whether the day's files can be read.</param>
internal sealed class CellCommands(LiveDay day, RunState state, PresentCell cell, DayDisk disk)
{
    /// <summary>Starts a new cell or placement, about which nothing is known.</summary>
    /// <param name="label">Null for the next one, as in c1, c2, c3.</param>
    /// <exception cref="InputException">The preparation has a cell with that label.</exception>
    /// <exception cref="RequestRefusedException">A run is under way.</exception>
    public void New(string? label) =>
        BetweenRuns("Stop it before you start a new cell.", readsFiles: false, () => day.Cells.New(label));

    /// <summary>Goes back to an earlier cell, and to all that is known of it.</summary>
    /// <exception cref="RequestRefusedException">There is no such cell, or a run is under way.</exception>
    public void Select(int number)
    {
        Find(number);
        BetweenRuns("Stop it before you go to another cell.", readsFiles: true, () => day.Cells.GoTo(number));
    }

    /// <summary>Corrects one of a cell's labels, in its runs too. It stays the same cell.</summary>
    /// <exception cref="InputException">There is no such label, or another cell would have the same ones.</exception>
    /// <exception cref="RequestRefusedException">There is no such cell.</exception>
    public void Correct(int number, string subject, string text)
    {
        var subjects = Find(number).Labels.BySubject().Select(label => label.Subject).ToList();
        if (!subjects.Contains(subject))
            throw new InputException("subject", $"A cell's label is one of {string.Join(", ", subjects)}.");
        cell.Change(() => day.Cells.Correct(Find(number).Labels.With(subject, text), number));
    }

    /// <summary>Takes back a change to the present cell's centre, target or fits; by default, the latest.</summary>
    /// <exception cref="InputException">There is no such change.</exception>
    /// <exception cref="RequestRefusedException">A run is under way.</exception>
    public void Undo(int? change) =>
        BetweenRuns("Stop it before you undo.", readsFiles: true, () => day.Cells.Undo(change));

    /// <summary>Lets a change that was taken back count again.</summary>
    /// <inheritdoc cref="Undo" path="/exception"/>
    public void Redo(int? change) =>
        BetweenRuns("Stop it before you redo.", readsFiles: true, () => day.Cells.Redo(change));

    private CellState Find(int number) =>
        day.State.Cells.GetValueOrDefault(number)
        ?? throw RequestRefusedException.NotFound($"The day has no cell number {number}.");

    private void BetweenRuns(string advice, bool readsFiles, Action change)
    {
        state.RequireIdle(advice);
        if (readsFiles)
            disk.RequireAnswer();

        cell.Change(() =>
        {
            state.RequireIdle(advice);
            OwnFiles.Use(change);
        });
    }
}
