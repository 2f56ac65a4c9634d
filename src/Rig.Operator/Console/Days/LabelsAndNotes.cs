using Rig.Core;
using Rig.Experiments.Days;
using Rig.Recordings;
using Rig.Recordings.Days;

namespace Rig.Operator.Console;

/// <summary>Takes the labels, notes and corrections that the operator types to the day.</summary>
/// <remarks>All of this works during a run, and while the rig is disconnected.</remarks>
/// <param name="day">Keeps them, and takes them to the right recordings.</param>
/// <param name="state">Says whether a run is under way.</param>
/// <param name="cell">Makes each change of cell one step.</param>
/// <param name="disk">Says whether the day's files can be read.</param>
/// <param name="messages">Shows each note in the journal.</param>
internal sealed class LabelsAndNotes(
    LiveDay day,
    RunState state,
    PresentCell cell,
    DayDisk disk,
    OperatorMessages messages
)
{
    private const string Group = "group";

    /// <summary>The text of each of a cell's labels and of its group, by subject, such as <c>animal</c>.</summary>
    public static Dictionary<string, string> LabelsOf(CellState cell) =>
        cell.Labels.BySubject().Append((Group, cell.Group)).ToDictionary();

    /// <summary>
    /// Starts a group, or says what is being recorded from now. Labels that name another cell go to that cell.
    /// </summary>
    /// <exception cref="InputException">There is no such label, or the text is too long.</exception>
    public void SetLabel(string subject, string text)
    {
        if (!Annotations.Labels.Contains(subject))
            throw new InputException("subject", $"A label is one of {string.Join(", ", Annotations.Labels)}.");
        if (subject == Group)
        {
            cell.Change(() => day.Cells.StartGroup(text));
            return;
        }

        Specimen Labels() => day.Cells.Present.Labels.With(subject, text);
        if (state.Active is null && day.Cells.NamesEarlierCell(Labels()))
            disk.RequireAnswer();
        cell.Change(() => OwnFiles.Use(() => day.Cells.Label(Labels())));
    }

    /// <summary>Adds a note about the present cell.</summary>
    /// <exception cref="InputException">The text is too long.</exception>
    public void AddNote(string text)
    {
        day.Notes.Add(text);
        messages.AddToJournal(text);
    }

    /// <summary>Annotates any recording, with a subject and a text that <see cref="Annotations.Make"/> takes.</summary>
    /// <param name="run">The name of the recording's folder.</param>
    /// <param name="subject">A changed label moves the run to the cell that its labels then name.</param>
    /// <param name="text">The label, the note's words, or <c>keep</c> or <c>reject</c>.</param>
    /// <exception cref="RequestRefusedException">That cannot be done until the run under way is over.</exception>
    public void Annotate(string run, string subject, string text)
    {
        var mayMoveRun = subject != Group && Annotations.Labels.Contains(subject);
        if (mayMoveRun && state.Active is null)
            disk.RequireAnswer();

        cell.Change(() =>
        {
            // Only its writer may add to a recording that is open, and the day does not have that writer yet.
            var mayBeOpening = state.Active is { Run: null } && day.State.CellOf(run) is null;
            if (mayBeOpening)
                throw RequestRefusedException.Conflict("A run is starting. Try again in a moment.");
            try
            {
                OwnFiles.Use(() => day.Notes.Annotate(run, subject, text));
            }
            catch (InvalidOperationException refusal)
            {
                throw RequestRefusedException.Conflict(refusal.Message);
            }
        });
    }
}
