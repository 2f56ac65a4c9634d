using Rig.Core;
using Rig.Experiments;
using Rig.Experiments.Live;
using Rig.Stimuli.Scenes;

namespace Rig.Operator.Console;

/// <summary>What the operator can change at any time: the centre and the target, and the pace of a run.</summary>
/// <remarks>
/// A run's scenes are made around the experiment's centre, and are queued ahead. So a move during a run leaves that
/// centre alone, and goes to the stage as an offset, which shifts the very next frame and is logged with it. When the
/// run is over, the offset is added to the centre. Between runs that happens at once.
/// </remarks>
/// <param name="gate">The console's lock.</param>
/// <param name="pipeline">The open rig.</param>
/// <param name="state">Gives the experiment to steer.</param>
/// <param name="trace">Follows the target's channel.</param>
internal sealed class Steering(Lock gate, Pipeline pipeline, RunState state, LiveTrace trace)
{
    private PointUm offset;

    /// <summary>The centre on the retina, in µm, with any move that was made during this run.</summary>
    public PointUm Centre
    {
        get
        {
            lock (gate)
                return state.Experiment.Centre + offset;
        }
    }

    /// <summary>Moves the centre, from the next frame on.</summary>
    /// <param name="point">The new centre on the retina, or the step to it, in µm.</param>
    /// <param name="isRelative">Whether the point is a step from the present centre.</param>
    /// <exception cref="InputException">The new centre is off the display.</exception>
    public void MoveCentre(PointUm point, bool isRelative)
    {
        lock (gate)
        {
            var centre = isRelative ? Centre + point : point;
            var isOnDisplay = pipeline.Screen.Cover(centre, widthUm: 0, heightUm: 0).Whole;
            if (!isOnDisplay)
                throw new InputException("centre", $"{centre} is off the display.");

            offset = centre - state.Experiment.Centre;
            if (state.Active is null)
                KeepMovedCentre();
            else
                SendOffsetToStage();
        }
    }

    /// <summary>Adds the offset to the experiment's centre, so that the next run starts from there.</summary>
    public void KeepMovedCentre()
    {
        lock (gate)
        {
            state.Experiment.Centre += offset;
            offset = default;
            SendOffsetToStage();
        }
    }

    /// <summary>
    /// Chooses the unit that single-cell protocols follow. Between runs, a new target also moves the centre to its
    /// receptive field, if that has been mapped.
    /// </summary>
    /// <param name="unitId">The unit, or null for none.</param>
    /// <param name="channel">The channel that the trace should show. Null gives the unit's own.</param>
    /// <exception cref="InputException">There is no such unit or channel.</exception>
    public void SetTarget(int? unitId, int? channel)
    {
        lock (gate)
        {
            var unit = pipeline.Analysis.Units.FirstOrDefault(candidate => candidate.Id == unitId);
            if (unitId is not null && unit is null)
                throw new InputException("unit", $"There is no unit {unitId}.");
            trace.Choose(channel ?? unit?.Channel ?? trace.Channel);

            var experiment = state.Experiment;
            var mayMoveCentre = state.Active is null && unitId != experiment.Target;
            if (mayMoveCentre && unit is not null && experiment.Fields.TryGetValue(unit.Id, out var field))
                experiment.Centre = field.Centre;
            experiment.Target = unitId;
        }
    }

    /// <summary>Holds the background once the epochs that are already on the stage are over.</summary>
    public void Pause()
    {
        lock (gate)
            RunningExperiment().IsPaused = true;
    }

    /// <summary>Lets a paused run go on.</summary>
    public void Resume()
    {
        lock (gate)
            RunningExperiment().IsPaused = false;
    }

    /// <summary>Ends the search that is running, which takes its present estimate as its answer.</summary>
    public void Accept()
    {
        lock (gate)
            RunningExperiment().Accept();
    }

    private Experiment RunningExperiment() =>
        state.Active?.Run.Experiment ?? throw RequestRefusedException.Conflict("Nothing is running.");

    private void SendOffsetToStage()
    {
        pipeline.Stage.SetLive(LiveValues.OffsetX, (float)offset.X);
        pipeline.Stage.SetLive(LiveValues.OffsetY, (float)offset.Y);
    }
}
