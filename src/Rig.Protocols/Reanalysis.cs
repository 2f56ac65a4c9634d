using Rig.Experiments.Protocols;
using Rig.Experiments.Running;
using Rig.Recordings;

namespace Rig.Experiments.Analyses;

/// <summary>
/// Runs the analyses of the built-in protocols again on a recording. <see cref="RecordingAnalyser"/> does the same for
/// a lab's own protocols and analyses too.
/// </summary>
public static class Reanalysis
{
    /// <summary>The recording with new fits and figures. Nothing on disk changes.</summary>
    /// <param name="recording">What to analyse.</param>
    /// <param name="sorted">Spikes to use instead of the recording's own.</param>
    /// <param name="progress">Told of each step as its turn comes.</param>
    /// <param name="cancel">Ends the analysis early, with an exception.</param>
    public static Recording Of(
        Recording recording,
        PhyFolder? sorted = null,
        Action<string>? progress = null,
        CancellationToken cancel = default
    )
    {
        var analyser = new RecordingAnalyser(Catalogue.BuiltIn) { Sorted = sorted, Progress = progress };
        return analyser.Analyse(recording, cancel);
    }
}
