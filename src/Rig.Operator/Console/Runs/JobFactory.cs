using Rig.Core;
using Rig.Experiments;
using Rig.Experiments.Days;
using Rig.Experiments.Protocols;
using Rig.Experiments.Running;
using Rig.Experiments.Scripts;
using Rig.Recordings.Days;

namespace Rig.Operator.Console;

/// <summary>Turns requests into jobs, and previews each so that mistakes are found before any light is shown.</summary>
/// <remarks>A preview can take seconds, so none of this may be called while the console's lock is held.</remarks>
/// <param name="day">Gives the centre, the fits and the light from which a preview starts.</param>
/// <param name="lab">Where protocols, plans and scripts are found.</param>
/// <param name="state">Gives the rig, which a preview does not disturb.</param>
internal sealed class JobFactory(LiveDay day, Lab lab, RunState state)
{
    private int lastId;

    /// <summary>Makes the job for a protocol, a plan or a script.</summary>
    /// <exception cref="InputException">A setting is wrong, or it cannot run on this rig.</exception>
    public Job Create(RunRequest request) => NewJob(request, new Lazy<CheckedProtocol>(Check(request)));

    /// <summary>Makes the job for a run that was in the queue before a restart, without loading it yet.</summary>
    public Job Restore(QueuedRun queued)
    {
        var request = new RunRequest(queued.Name, queued.Settings, queued.Record);
        return NewJob(request, new Lazy<CheckedProtocol>(() => Check(request)));
    }

    /// <summary>Makes the job that changes the background or the filters. It is not recorded.</summary>
    /// <exception cref="InputException">The rig cannot give that light.</exception>
    public Job CreateLightChange(SetLight light)
    {
        PreviewOf(light);
        var request = new RunRequest(light.Name, new Dictionary<string, string>(), Record: false);
        var loaded = new LoadedProtocol(light, PlanPath: null);
        return NewJob(request, new Lazy<CheckedProtocol>(new CheckedProtocol(loaded, light.AdaptS)));
    }

    /// <summary>Previews a request, and makes no job.</summary>
    /// <param name="request">What to preview.</param>
    /// <param name="visit">Sees each epoch, and returns false to end the preview there.</param>
    /// <exception cref="InputException">A setting is wrong, or it cannot run on this rig.</exception>
    public Preview PreviewOf(RunRequest request, Func<PreviewedEpoch, bool> visit)
    {
        var protocol = lab.Load(request).Protocol;
        return Preview.Of(protocol, state.Rig.Pipeline, day.Experiment, visit);
    }

    private Preview PreviewOf(Protocol protocol) =>
        Preview.Of(protocol, state.Rig.Pipeline, day.Experiment, visit: _ => true);

    private CheckedProtocol Check(RunRequest request)
    {
        var loaded = lab.Load(request);

        // As on the command line, a script runs only once.
        if (loaded.Protocol is Script)
            return new CheckedProtocol(loaded, ExpectedSeconds: null);

        var preview = PreviewOf(loaded.Protocol);
        return new CheckedProtocol(loaded, preview.IsClosedLoop ? null : preview.Seconds);
    }

    private Job NewJob(RunRequest request, Lazy<CheckedProtocol> check) =>
        new(Interlocked.Increment(ref lastId), request, check);
}
