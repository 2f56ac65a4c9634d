using Rig.Experiments;
using Rig.Experiments.Live;
using Rig.Experiments.Running;

namespace Rig.Operator.Console;

/// <summary>Which run is under way, and what carries over from one run to the next.</summary>
/// <remarks>
/// Change it only while holding the console's lock. A thread that must not wait for that lock may read either property
/// alone, but needs the lock to be sure that the two belong together.
/// </remarks>
internal sealed class RunState
{
    private volatile Experiment experiment;
    private volatile ActiveRun? active;

    /// <summary>Starts idle, with the centre and the light that the rig file gives.</summary>
    public RunState(Pipeline pipeline)
    {
        // An experiment can only be had from a run. This one is never executed.
        using var placeholder = new Run(pipeline, seed: 0);
        experiment = placeholder.Experiment;
    }

    /// <summary>The running experiment, or else the last. It holds the centre, target, fits and light.</summary>
    public Experiment Experiment => experiment;

    /// <summary>The run that is under way, or null while the rig is idle.</summary>
    public ActiveRun? Active => active;

    /// <summary>Makes a run the active one, and hands it the centre, target, fits and light of the last.</summary>
    public void Activate(ActiveRun next)
    {
        next.Run.Experiment.ContinueFrom(experiment);
        experiment = next.Run.Experiment;
        active = next;
    }

    /// <summary>Notes that the active run is over. Its experiment is kept for the next.</summary>
    public void BecomeIdle() => active = null;
}

/// <summary>A job while it runs.</summary>
/// <param name="Job">What is running.</param>
/// <param name="Run">The runner that executes it, and can stop it.</param>
/// <param name="RefreshesAtStart">How many refreshes had shown an epoch before it began.</param>
/// <param name="ContinuesQueue">Whether the next job in the queue starts when this one finishes.</param>
internal sealed record ActiveRun(Job Job, Run Run, long RefreshesAtStart, bool ContinuesQueue)
{
    /// <summary>Whether Stop has been pressed since it began.</summary>
    public bool IsStopping { get; set; }
}
