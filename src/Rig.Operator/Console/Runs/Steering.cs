using Rig.Core;
using Rig.Experiments;
using Rig.Experiments.Days;

namespace Rig.Operator.Console;

/// <summary>What the operator can change at any time: the centre and the target, and the pace of a run.</summary>
/// <remarks>
/// During a run, a move of the centre shifts the very next frame, and is logged with it. Each change of the centre or
/// the target goes to the day's journal.
/// </remarks>
/// <param name="day">Gives the experiment to steer, and keeps what is changed.</param>
/// <param name="state">Gives the rig, and the run that is under way.</param>
/// <param name="cell">Keeps the cell from changing meanwhile.</param>
internal sealed class Steering(LiveDay day, RunState state, PresentCell cell)
{
    private bool IsRunning => state.Active?.Run is not null;

    /// <summary>Moves the centre, from the next frame on.</summary>
    /// <param name="point">The new centre on the retina, or the step to it, in µm.</param>
    /// <param name="isRelative">Whether the point is a step from the present centre.</param>
    /// <exception cref="InputException">The new centre is off the display.</exception>
    public void MoveCentre(PointUm point, bool isRelative) =>
        cell.Change(() =>
        {
            var experiment = day.Experiment;
            var centre = isRelative ? experiment.MovedCentre + point : point;
            var isOnDisplay = experiment.Screen.Cover(centre, widthUm: 0, heightUm: 0).Whole;
            if (!isOnDisplay)
                throw new InputException("centre", $"{centre} is off the display.");

            if (IsRunning)
                experiment.MoveCentre(centre);
            else
                experiment.Centre = centre;
            day.Keep("moved the centre");
        });

    /// <summary>
    /// Chooses the unit that single-cell protocols follow. Between runs, a new target also moves the centre to its
    /// receptive field, if that has been mapped.
    /// </summary>
    /// <param name="unitId">The unit, or null for none.</param>
    /// <param name="channel">The channel that the trace should show. Null gives the unit's own.</param>
    /// <exception cref="InputException">There is no such unit or channel.</exception>
    public void SetTarget(int? unitId, int? channel) =>
        cell.Change(() =>
        {
            var rig = state.Rig;
            var unit = rig.Pipeline.Analysis.Units.FirstOrDefault(candidate => candidate.Id == unitId);
            if (unitId is not null && unit is null)
                throw new InputException("unit", $"There is no unit {unitId}.");
            rig.Trace.Choose(channel ?? unit?.Channel ?? rig.Trace.Channel);

            var experiment = day.Experiment;
            var mayMoveCentre = !IsRunning && unitId != experiment.Target;
            if (mayMoveCentre && unit is not null && experiment.Fields.TryGetValue(unit.Id, out var field))
                experiment.Centre = field.Centre;
            experiment.Target = unitId;
            day.Keep("chose the target");
        });

    /// <summary>Holds the background once the epochs that are already on the stage are over.</summary>
    public void Pause() => RunningExperiment().IsPaused = true;

    /// <summary>Lets a paused run go on.</summary>
    public void Resume() => RunningExperiment().IsPaused = false;

    /// <summary>Ends the search that is running, which takes its present estimate as its answer.</summary>
    public void Accept() => RunningExperiment().Accept();

    private Experiment RunningExperiment() =>
        state.Active?.Run?.Experiment ?? throw RequestRefusedException.Conflict("Nothing is running.");
}
