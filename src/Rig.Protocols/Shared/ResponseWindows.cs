using Rig.Core;

namespace Rig.Experiments.Analyses;

/// <summary>Measures a trial's response in windows of time, such as flashes, steps or fixations.</summary>
/// <remarks>
/// A response is what <see cref="Trial.Response"/> gives: a spike count, or in voltage clamp a charge in pC with inward
/// current positive. Adjoining windows are given by their edges, so that a trial's spikes or samples are read only once
/// however many windows there are.
/// </remarks>
internal static class ResponseWindows
{
    /// <summary>A response lags the light, so a window ends this long after its part of the stimulus does.</summary>
    public const double LagSeconds = 0.05;

    // Half of a tail of 400 ms, less a margin for the error in frame times.
    private const double ShortestRestingWindowSeconds = 0.195;

    /// <summary>The response from a flash's onset until <see cref="LagSeconds"/> after its end.</summary>
    /// <param name="trial">The trial of one flash.</param>
    /// <param name="unit">The unit whose response is wanted.</param>
    /// <param name="atMostSeconds">Ends the window this long after the onset, if that is sooner.</param>
    public static double FlashResponse(this Trial trial, int unit, double atMostSeconds = double.PositiveInfinity)
    {
        var endSeconds = Math.Min(atMostSeconds, trial.StimulusEndSeconds + LagSeconds);
        return ResponsesBetween(trial, [0, endSeconds], unit)[0];
    }

    /// <summary>The response between each frame of a list and the next.</summary>
    /// <param name="trial">A trial that covers all these frames.</param>
    /// <param name="edgeFrames">The windows' edges in rising order, counted from the stimulus's onset.</param>
    /// <param name="unit">The unit whose responses are wanted.</param>
    /// <param name="lagSeconds">Every window is moved later by this much.</param>
    public static double[] ResponsesBetweenFrames(
        this Trial trial,
        IEnumerable<int> edgeFrames,
        int unit,
        double lagSeconds = LagSeconds
    )
    {
        var edgeSeconds = edgeFrames.Select(frame => trial.FrameSeconds(trial.Epoch.OnsetFrame + frame) + lagSeconds);
        return ResponsesBetween(trial, [.. edgeSeconds], unit);
    }

    /// <summary>
    /// The firing rate in spikes/s during the second half of the background that follows the stimulus. It is null if
    /// that background lasts under 400 ms, and for a current, whose baseline has been subtracted already.
    /// </summary>
    public static double? RestingRateHz(this Trial trial, int unit)
    {
        var windowSeconds = (trial.EndSeconds - trial.StimulusEndSeconds) / 2;
        var isLongEnough = windowSeconds > ShortestRestingWindowSeconds;
        if (trial.IsCharge(unit) || !isLongEnough)
            return null;

        var spikes = SpikeCountsBetween(trial, [trial.EndSeconds - windowSeconds, trial.EndSeconds], unit)[0];
        return spikes / windowSeconds;
    }

    private static double[] ResponsesBetween(Trial trial, double[] edgeSeconds, int unit) =>
        trial.IsCharge(unit) ? ChargesBetween(trial, edgeSeconds, unit) : SpikeCountsBetween(trial, edgeSeconds, unit);

    private static double[] ChargesBetween(Trial trial, double[] edgeSeconds, int unit)
    {
        var chargesPc = new double[edgeSeconds.Length - 1];
        var current = trial.Evoked(unit);
        for (var i = 0; i < chargesPc.Length; i++)
        {
            // Inward current is negative, and counts as a positive response.
            foreach (var currentPa in current.Between(edgeSeconds[i].Seconds(), edgeSeconds[i + 1].Seconds()))
                chargesPc[i] -= currentPa / trial.SampleRateHz;
        }
        return chargesPc;
    }

    private static double[] SpikeCountsBetween(Trial trial, double[] edgeSeconds, int unit)
    {
        var counts = new double[edgeSeconds.Length - 1];
        foreach (var spikeSeconds in trial.SpikeTimes(unit))
        {
            var isInAWindow = spikeSeconds >= edgeSeconds[0] && spikeSeconds < edgeSeconds[^1];
            if (!isInAWindow)
                continue;

            // For a time between two edges, the search gives the bitwise complement of the later edge's index.
            var found = Array.BinarySearch(edgeSeconds, spikeSeconds);
            var window = found >= 0 ? found : ~found - 1;
            counts[window]++;
        }
        return counts;
    }
}
