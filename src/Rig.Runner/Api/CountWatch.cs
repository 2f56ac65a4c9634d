using Rig.Core;

namespace Rig.Experiments;

/// <summary>Follows the responses that a step measures by itself, so that its plots know what they rest on.</summary>
/// <remarks>
/// A script hands <see cref="Experiment.Plot"/> bare numbers. They are taken to come from the trials that it has
/// measured since its last plot, or else from those that its last plot came from.
/// </remarks>
internal sealed class CountWatch
{
    private TrialFaults faults;
    private bool hasPlotted;

    /// <summary>The group of the trial that was last taken or measured; null before any.</summary>
    public string? Group { get; private set; }

    /// <summary>How far the operator had moved that trial.</summary>
    public PointUm MovedBy { get; private set; }

    /// <summary>Notes a trial that the step has just been handed.</summary>
    public void Taken(Trial trial)
    {
        faults = TrialFaults.None;
        Measured(trial, TrialFaults.None);
    }

    /// <summary>Notes a response that the step has measured, and what spoils it.</summary>
    public void Measured(Trial trial, TrialFaults spoiltBy)
    {
        faults = hasPlotted ? spoiltBy : faults | spoiltBy;
        hasPlotted = false;
        Group = trial.Group;
        MovedBy = trial.MovedBy;
    }

    /// <summary>What spoils the point that is being plotted now.</summary>
    public TrialFaults TakeFaults()
    {
        hasPlotted = true;
        return faults;
    }
}
