using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Models.Cells;

namespace Rig.Experiments.Analyses;

/// <summary>One unit's responses to a stimulus on its centre, on its surround and on both, window by window.</summary>
/// <remarks>
/// Resting spikes would count twice in the sum of two trials and only once in a trial of both regions, so they are
/// subtracted from every response. Their rate comes from the background after each trial. It is taken as 0 for a
/// current, and if that background is too short.
/// </remarks>
internal sealed class RegionResponses
{
    private readonly List<int> edgeFrames;
    private readonly List<double> restingSpikesPerFrame = [];

    // Each of these holds the responses by trial, and then by window.
    private readonly List<double[]> centre;
    private readonly List<double[]> surround;
    private readonly List<double[]> both;

    /// <summary>Measures the responses, in spikes or pC.</summary>
    /// <param name="trials">Trials of one stimulus, each labelled with its region.</param>
    /// <param name="unit">The unit whose responses are wanted.</param>
    /// <param name="edgeFrames">The edges of the windows, from frame 0 of the stimulus to its end.</param>
    /// <param name="frameHz">The display's frame rate.</param>
    public RegionResponses(List<Trial> trials, int unit, List<int> edgeFrames, double frameHz)
    {
        List<double[]> ResponsesTo(Region region)
        {
            var regionTrials = trials.FindAll(trial => trial.IsOfRegion(region));
            return regionTrials.ConvertAll(trial => trial.ResponsesBetweenFrames(edgeFrames, unit));
        }

        this.edgeFrames = edgeFrames;
        centre = ResponsesTo(Region.Centre);
        surround = ResponsesTo(Region.Surround);
        both = ResponsesTo(Region.Both);

        foreach (var trial in trials)
        {
            if (trial.RestingRateHz(unit) is { } rateHz)
                restingSpikesPerFrame.Add(rateHz / frameHz);
        }
    }

    /// <summary>Whether there is at least one trial of the centre, one of the surround and one of both.</summary>
    public bool HasAllRegions => centre.Count > 0 && surround.Count > 0 && both.Count > 0;

    private int WindowCount => edgeFrames.Count - 1;

    /// <summary>Compares the linear sum with the measured response, for the mean window.</summary>
    public Fit<Additivity> FitAdditivity()
    {
        var stimulusFrames = edgeFrames[^1];
        var restingSpikesPerWindow = restingSpikesPerFrame.Select(spikes => spikes * stimulusFrames / WindowCount);
        return Additivity.Of(TrialMeans(centre), TrialMeans(surround), TrialMeans(both), [.. restingSpikesPerWindow]);
    }

    /// <summary>
    /// For each window, the mean response to both regions and the sum of the mean responses to each alone. It needs
    /// <see cref="HasAllRegions"/>.
    /// </summary>
    public IEnumerable<(double Measured, double LinearSum)> MeasuredAndSummedByWindow()
    {
        var meanRestingSpikesPerFrame = restingSpikesPerFrame.Count > 0 ? restingSpikesPerFrame.Average() : 0;
        for (var window = 0; window < WindowCount; window++)
        {
            var windowFrames = edgeFrames[window + 1] - edgeFrames[window];
            var restingSpikes = meanRestingSpikesPerFrame * windowFrames;

            var evokedByCentre = WindowMean(centre, window) - restingSpikes;
            var evokedBySurround = WindowMean(surround, window) - restingSpikes;
            var evokedByBoth = WindowMean(both, window) - restingSpikes;
            yield return (evokedByBoth, evokedByCentre + evokedBySurround);
        }
    }

    private static double[] TrialMeans(List<double[]> responsesByTrial) =>
        [.. responsesByTrial.Select(responses => responses.Average())];

    private static double WindowMean(List<double[]> responsesByTrial, int window) =>
        responsesByTrial.Average(responses => responses[window]);
}
