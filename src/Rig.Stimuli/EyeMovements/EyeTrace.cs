using Rig.Core;

namespace Rig.Stimuli.EyeMovements;

/// <summary>The path of an observer's gaze over one image, sampled at even intervals.</summary>
/// <param name="Name">What labels and messages call the trace, such as its file's name.</param>
/// <param name="SampleHz">The number of samples a second.</param>
/// <param name="Samples">The gaze at each sample, with the first at time 0.</param>
/// <param name="Fixations">The fixations in order. Where one ends just as the next starts, the gaze jumps.</param>
/// <param name="ImageName">The file name of the image that the observer saw; null if it is not known.</param>
public sealed record EyeTrace(
    string Name,
    double SampleHz,
    IReadOnlyList<Gaze> Samples,
    IReadOnlyList<Fixation> Fixations,
    string? ImageName
)
{
    private const int MsPerSecond = 1000;

    // Keeps a time that is a whole number of samples from rounding to just short of that number.
    private const double RoundingSamples = 1e-9;

    /// <summary>The duration of the trace, in seconds.</summary>
    public double Seconds => Samples.Count / SampleHz;

    /// <summary>
    /// The gaze at any time. It is interpolated linearly, except across a jump, and the first and last samples hold
    /// beyond the ends.
    /// </summary>
    /// <param name="seconds">The time since the first sample.</param>
    public Gaze At(double seconds)
    {
        var position = Math.Clamp(seconds * SampleHz, 0, Samples.Count - 1);
        var index = (int)(position + RoundingSamples);
        if (index == Samples.Count - 1 || JumpsTo(index + 1))
            return Samples[index];

        var share = Math.Max(0, position - index);
        return Samples[index].Towards(Samples[index + 1], share);
    }

    /// <summary>A trace of the longer fixations alone, one straight after another with no saccades between.</summary>
    /// <param name="shortest">The duration of the shortest fixation to keep.</param>
    /// <exception cref="InputException">No fixation lasts that long.</exception>
    public EyeTrace JoinFixations(TimeSpan shortest)
    {
        var shortestSamples = shortest.TotalSeconds * SampleHz;
        var kept = Fixations.Where(fixation => fixation.Length + RoundingSamples >= shortestSamples).ToList();
        if (kept.Count == 0)
        {
            throw new InputException(
                Name,
                $"no fixation lasts {shortest.TotalMilliseconds:0.#} ms; the longest lasts {LongestFixationMs():0.#} ms"
            );
        }

        List<Gaze> samples = [];
        List<Fixation> joined = [];
        foreach (var fixation in kept)
        {
            joined.Add(new Fixation(samples.Count, samples.Count + fixation.Length));
            samples.AddRange(Samples.Skip(fixation.Start).Take(fixation.Length));
        }

        return this with
        {
            Samples = samples,
            Fixations = joined,
        };
    }

    private double LongestFixationMs()
    {
        var longestSamples = Fixations.Count == 0 ? 0 : Fixations.Max(fixation => fixation.Length);
        return longestSamples * MsPerSecond / SampleHz;
    }

    /// <summary>Whether a fixation starts at this sample, straight after the end of the one before.</summary>
    private bool JumpsTo(int sample)
    {
        for (var i = 1; i < Fixations.Count && Fixations[i].Start <= sample; i++)
        {
            if (Fixations[i].Start == sample && Fixations[i - 1].End == sample)
                return true;
        }

        return false;
    }
}
