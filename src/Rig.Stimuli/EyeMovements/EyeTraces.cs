using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Generators;

namespace Rig.Stimuli.EyeMovements;

/// <summary>Reads eye traces from files, or makes them up.</summary>
public static class EyeTraces
{
    internal const double DovesHz = 200;
    private const double LimitHours = 4;

    /// <summary>The middle of a van Hateren image, from which positions in files are measured.</summary>
    internal static readonly (double X, double Y) ImageMiddle = (768, 512);

    /// <summary>Every trace in a DOVES <c>.mat</c> file, or the one in a text table with columns x, y or t, x, y.</summary>
    public static IReadOnlyList<EyeTrace> Read(string path) =>
        InputFile.HasExtension(path, ".mat") ? DovesFile.Read(path) : [EyeTable.Read(path)];

    /// <summary>Drifting fixations and saccades with roughly human timing, at one arcminute a pixel. It starts in the middle.</summary>
    /// <param name="reachPx">The gaze stays within this distance of the middle along each axis.</param>
    public static EyeTrace Synthetic(TimeSpan duration, SeededRandom random, double reachPx)
    {
        const double DriftPxPerSample = 0.4;
        if (duration <= TimeSpan.Zero || duration.TotalHours > LimitHours)
            throw new InputException(
                "synthetic eye trace",
                $"its duration must be above 0 and at most {LimitHours} hours"
            );
        if (!double.IsFinite(reachPx) || reachPx < 0)
            throw new InputException("synthetic eye trace", $"its reach is {reachPx} pixels; it must be 0 or more");
        var count = (int)Math.Ceiling(duration.Ticks * DovesHz / TimeSpan.TicksPerSecond);
        List<Gaze> samples = [];
        List<Fixation> fixations = [];
        for (var gaze = default(Gaze); samples.Count < count; )
        {
            var seconds = 0.1 + (0.1 * (random.Exponential() + random.Exponential()));
            fixations.Add(new Fixation(samples.Count, Math.Min(count, samples.Count + (int)(seconds * DovesHz))));
            while (samples.Count < fixations[^1].End)
            {
                samples.Add(gaze);
                gaze = new Gaze(Drift(gaze.RightPx), Drift(gaze.DownPx));
            }
            var target = new Gaze(random.Uniform(-reachPx, reachPx), random.Uniform(-reachPx, reachPx));
            samples.AddRange(Saccade(gaze, target).Take(count - samples.Count));
            gaze = target;
        }
        return new EyeTrace("synthetic eye trace", DovesHz, samples, fixations, null);

        double Drift(double px) => Math.Clamp(px + (DriftPxPerSample * random.Gaussian()), -reachPx, reachPx);
    }

    private static IEnumerable<Gaze> Saccade(Gaze from, Gaze to)
    {
        // The main sequence: 21 ms, and 2.2 ms for each degree.
        var degrees = double.Hypot(to.RightPx - from.RightPx, to.DownPx - from.DownPx) / 60;
        var steps = (int)Math.Round((0.021 + (0.0022 * degrees)) * DovesHz);
        for (var step = 1; step <= steps; step++)
        {
            var share = (1 - Math.Cos(Math.PI * step / (steps + 1.0))) / 2;
            yield return new Gaze(
                double.Lerp(from.RightPx, to.RightPx, share),
                double.Lerp(from.DownPx, to.DownPx, share)
            );
        }
    }
}
