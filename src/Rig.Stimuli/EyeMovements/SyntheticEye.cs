using Rig.Core.Generators;

namespace Rig.Stimuli.EyeMovements;

/// <summary>Makes eye traces with roughly human timing, for when no recorded one is given.</summary>
/// <remarks>
/// Fixations and saccades alternate. A fixation lasts 100 ms plus two exponential waits, or 300 ms on average, and the
/// gaze drifts during it as a random walk. A saccade goes to a uniformly random target along half a cosine, and takes
/// longer the further it goes.
/// </remarks>
/// <param name="random">The source of every draw.</param>
/// <param name="reachPx">How far the gaze may go from the middle along each axis, in image pixels.</param>
internal sealed class SyntheticEye(SeededRandom random, double reachPx)
{
    /// <summary>The name of every synthetic trace.</summary>
    public const string TraceName = "synthetic eye trace";

    private const double SampleHz = EyeTraces.DovesHz;
    private const double PxPerDegree = 60;
    private const double ShortestFixationSeconds = 0.1;
    private const double MeanWaitSeconds = 0.1;
    private const double DriftSdPxPerSample = 0.4;

    // The main sequence of human saccades: 21 ms, and 2.2 ms more for each degree.
    private const double ShortestSaccadeSeconds = 0.021;
    private const double SaccadeSecondsPerDegree = 0.0022;

    /// <summary>A trace of exactly this many samples, which starts in the middle.</summary>
    public EyeTrace MakeTrace(int sampleCount)
    {
        List<Gaze> samples = [];
        List<Fixation> fixations = [];
        var gaze = new Gaze(RightPx: 0, DownPx: 0);
        while (samples.Count < sampleCount)
        {
            var fixationEnd = Math.Min(sampleCount, samples.Count + DrawFixationLength());
            fixations.Add(new Fixation(samples.Count, fixationEnd));
            while (samples.Count < fixationEnd)
            {
                samples.Add(gaze);
                gaze = new Gaze(Drift(gaze.RightPx), Drift(gaze.DownPx));
            }

            var target = new Gaze(random.Uniform(-reachPx, reachPx), random.Uniform(-reachPx, reachPx));
            samples.AddRange(Saccade(gaze, target).Take(sampleCount - samples.Count));
            gaze = target;
        }

        return new EyeTrace(TraceName, SampleHz, samples, fixations, ImageName: null);
    }

    /// <summary>The samples between the two ends of a saccade, without those ends.</summary>
    private static IEnumerable<Gaze> Saccade(Gaze start, Gaze target)
    {
        var degrees = start.DistancePxTo(target) / PxPerDegree;
        var seconds = ShortestSaccadeSeconds + (SaccadeSecondsPerDegree * degrees);
        var steps = (int)Math.Round(seconds * SampleHz);
        for (var step = 1; step <= steps; step++)
        {
            var share = (1 - Math.Cos(Math.PI * step / (steps + 1.0))) / 2;
            yield return start.Towards(target, share);
        }
    }

    private int DrawFixationLength()
    {
        var waits = random.Exponential() + random.Exponential();
        var seconds = ShortestFixationSeconds + (MeanWaitSeconds * waits);
        return (int)(seconds * SampleHz);
    }

    private double Drift(double positionPx)
    {
        var stepPx = DriftSdPxPerSample * random.Gaussian();
        return Math.Clamp(positionPx + stepPx, -reachPx, reachPx);
    }
}
