using Rig.Core;
using Rig.Models.Cells;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>Cuts trials into flashes, steps or fixations, and measures the response in each.</summary>
internal static class ResponseWindows
{
    /// <summary>Responses lag the light, so windows reach this far past it.</summary>
    public const double LagSeconds = 0.05;

    // 10°/s at the one arcminute a pixel of DOVES.
    private const double SaccadePxPerSecond = 600;
    private const double ShortestFixationSeconds = 0.08;

    public static ResponseNoise Noise(this TrialSet set, int unit) =>
        set.Trials[0].IsCharge(unit) ? ResponseNoise.Currents : ResponseNoise.Counts;

    public static string? Word(this Trial trial, string key) => trial.Epoch.Conditions.GetValueOrDefault(key) as string;

    /// <summary>The trials that were shown to the end of their stimulus.</summary>
    public static List<Trial> Whole(this TrialSet set) =>
        [
            .. set.Trials.Where(trial =>
                trial.FirstFrame <= trial.Epoch.OnsetFrame
                && trial.FirstFrame + trial.FrameCount >= trial.Epoch.OnsetFrame + trial.Epoch.StimulusFrames
            ),
        ];

    public static double FlashResponse(this Trial trial, int unit, double atMostSeconds = double.PositiveInfinity) =>
        trial.Between([0, Math.Min(atMostSeconds, trial.StimulusEndSeconds + LagSeconds)], unit)[0];

    /// <summary>The response between frames of the stimulus, counted from its onset.</summary>
    public static double[] ByFrames(
        this Trial trial,
        IEnumerable<int> edges,
        int unit,
        double lagSeconds = LagSeconds
    ) =>
        trial.Between(
            [.. edges.Select(frame => trial.FrameSeconds(trial.Epoch.OnsetFrame + frame) + lagSeconds)],
            unit
        );

    /// <summary>Spikes a second in the last half of the grey tail; null for a current, or if the tail is under 400 ms.</summary>
    public static double? RestingRate(this Trial trial, int unit) =>
        !trial.IsCharge(unit) && (trial.EndSeconds - trial.StimulusEndSeconds) / 2 is > 0.195 and var half
            ? trial.Between([trial.EndSeconds - half, trial.EndSeconds], unit)[0] / half
            : null;

    /// <summary>The frames at which a movie's fixations start, each with the saccade that leads to it, and then the movie's end.</summary>
    public static List<int> FixationEdges(ImagePattern movie, int frames, double frameHz)
    {
        List<int> edges = [0];
        var (shortest, lastFast) = (ShortestFixationSeconds * frameHz, 0);
        for (var frame = 1; frame <= frames - shortest; frame++)
        {
            var px = double.Hypot(
                movie.Column.At(frame) - movie.Column.At(frame - 1),
                movie.Row.At(frame) - movie.Row.At(frame - 1)
            );
            if (px * frameHz <= SaccadePxPerSecond)
                continue;
            if (frame - lastFast >= shortest)
                edges.Add(frame);
            lastFast = frame;
        }
        return [.. edges, frames];
    }

    /// <summary>As <see cref="Trial.Response"/> between each time and the next, reading the samples only once.</summary>
    private static double[] Between(this Trial trial, double[] seconds, int unit)
    {
        var responses = new double[seconds.Length - 1];
        if (trial.IsCharge(unit))
        {
            var current = trial.Evoked(unit);
            for (var i = 0; i < responses.Length; i++)
            {
                foreach (var pa in current.Between(seconds[i].Seconds(), seconds[i + 1].Seconds()))
                    responses[i] -= pa / trial.SampleRateHz;
            }
            return responses;
        }
        foreach (var time in trial.SpikeTimes(unit).Where(time => time >= seconds[0] && time < seconds[^1]))
        {
            var found = Array.BinarySearch(seconds, time);
            responses[found >= 0 ? found : ~found - 1]++;
        }
        return responses;
    }
}
