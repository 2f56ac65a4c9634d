using Rig.Models.Flicker;

namespace Rig.Experiments.Analyses;

/// <summary>Counts spikes in bins of whole frames, whose edges are the times at which the frames were seen.</summary>
internal static class FrameBins
{
    /// <summary>A unit's number of spikes in each bin.</summary>
    /// <param name="trial">It must reach to the end of the last bin.</param>
    /// <param name="unit">The unit whose spikes are counted.</param>
    /// <param name="startFrame">The frame of the scene with which the first bin starts.</param>
    /// <param name="framesPerBin">The length of a bin.</param>
    /// <param name="bins">The number of bins, which may be 0.</param>
    public static double[] SpikeCounts(Trial trial, int unit, int startFrame, int framesPerBin, int bins) =>
        FlickerData.Count(EdgesSeconds(trial, startFrame, framesPerBin, bins), trial.SpikeTimes(unit));

    /// <summary>
    /// When each of those bins began, and then when the last one ended. It is empty if there are none.
    /// </summary>
    public static double[] EdgesSeconds(Trial trial, int startFrame, int framesPerBin, int bins)
    {
        if (bins == 0)
            return [];

        var edgesSeconds = new double[bins + 1];
        for (var edge = 0; edge < edgesSeconds.Length; edge++)
            edgesSeconds[edge] = trial.FrameSeconds(startFrame + (edge * framesPerBin));
        return edgesSeconds;
    }
}
