using Rig.Core;

namespace Rig.Stimuli.EyeMovements;

/// <summary>Where the eye points, in image pixels from the middle of the image.</summary>
public readonly record struct Gaze(double RightPx, double DownPx);

/// <summary>The samples from <paramref name="Start"/> up to, but not including, <paramref name="End"/>, counted from 0.</summary>
public readonly record struct Fixation(int Start, int End)
{
    public int Length => End - Start;
}

/// <summary>Evenly sampled gaze on one image.</summary>
/// <param name="Fixations">In order. Where one ends at the next one's start, the gaze jumps.</param>
/// <param name="ImageName">The image that the observer saw, if the file says.</param>
public sealed record EyeTrace(
    string Name,
    double SampleHz,
    IReadOnlyList<Gaze> Samples,
    IReadOnlyList<Fixation> Fixations,
    string? ImageName
)
{
    // Keeps a time that is a whole number of samples from rounding to just before a jump.
    private const double RoundingSamples = 1e-9;

    public double Seconds => Samples.Count / SampleHz;

    /// <summary>Interpolates linearly, except across a jump, and holds the first and last samples beyond the ends.</summary>
    public Gaze At(double seconds)
    {
        var position = Math.Clamp(seconds * SampleHz, 0, Samples.Count - 1);
        var index = (int)(position + RoundingSamples);
        if (index == Samples.Count - 1 || JumpsTo(index + 1))
            return Samples[index];
        var (from, to, share) = (Samples[index], Samples[index + 1], Math.Max(0, position - index));
        return new Gaze(double.Lerp(from.RightPx, to.RightPx, share), double.Lerp(from.DownPx, to.DownPx, share));
    }

    /// <summary>Only the fixations that last at least this long, one straight after another, with no saccades between.</summary>
    public EyeTrace JoinFixations(TimeSpan shortest)
    {
        List<Gaze> samples = [];
        List<Fixation> joined = [];
        foreach (
            var fixation in Fixations.Where(fixation =>
                fixation.Length + RoundingSamples >= shortest.TotalSeconds * SampleHz
            )
        )
        {
            joined.Add(new Fixation(samples.Count, samples.Count + fixation.Length));
            samples.AddRange(Samples.Skip(fixation.Start).Take(fixation.Length));
        }
        return joined.Count > 0
            ? this with
            {
                Samples = samples,
                Fixations = joined,
            }
            : throw new InputException(
                Name,
                $"no fixation lasts {shortest.TotalMilliseconds:0.#} ms; "
                    + $"the longest lasts {Fixations.Select(fixation => fixation.Length).DefaultIfEmpty().Max() * 1000 / SampleHz:0.#} ms"
            );
    }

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
