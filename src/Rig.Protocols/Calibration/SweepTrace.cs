using MathNet.Numerics.Interpolation;
using MathNet.Numerics.Statistics;
using Rig.Core;

namespace Rig.Experiments.Calibration;

/// <summary>The steps of one photodiode sweep, and how to read them from the photodiode's trace.</summary>
/// <remarks>
/// Each light lies between a dark and a bright reference step, and is read against smooth curves through all of those.
/// So neither the sensor's polarity nor a drift of its offset or gain matters. With the marker hidden, frame times are
/// only estimates; the sweep therefore opens with a fixed pattern, whose edges give the delay of the light.
/// </remarks>
internal sealed class SweepTrace
{
    /// <summary>The longest delay from a frame's estimated time to its light.</summary>
    public const double LongestLagSeconds = 0.3;

    // A step is left to settle, and is then read over a window that ends just before the step does.
    private const double SettleSeconds = 0.016;
    private const double NominalWindowSeconds = 0.05;
    private const int FewestWindowRefreshes = 2;
    private const double GuardSeconds = 0.002;

    // The limits beyond which the sensor is refused, as shares of its swing from dark to bright or of a window.
    private const double LeastLocalSwing = 0.25;
    private const double MostShareAtRail = 0.1;
    private const double MostDroop = 0.05;

    /// <summary>No shift of this pattern has the same edges.</summary>
    private static readonly double[] Opening = [0, 1, 1, 1, 0, 0, 1, 0, 1, 1, 0, 0, 0, 0, 1];

    private readonly List<double> steps = [.. Opening];
    private readonly List<int> darkSteps = [];
    private readonly List<int> brightSteps = [];
    private readonly List<int> lightSteps = [];
    private readonly double refreshSeconds;
    private readonly double windowSeconds;

    /// <summary>Lays out a sweep of these lights, which are shares of full light.</summary>
    public SweepTrace(IEnumerable<double> lights, double refreshHz)
    {
        // Whole refreshes, so that a projector's pulses average out.
        refreshSeconds = 1 / refreshHz;
        windowSeconds = refreshSeconds * Math.Max(FewestWindowRefreshes, Math.Round(NominalWindowSeconds * refreshHz));
        var settleSeconds = refreshSeconds * Math.Ceiling(SettleSeconds * refreshHz);
        Step = (windowSeconds + settleSeconds).Seconds();

        // There are references of both kinds before the first light, and after the last.
        AddReference();
        foreach (var light in lights)
        {
            AddReference();
            lightSteps.Add(steps.Count);
            steps.Add(light);
        }
        AddReference();
        AddReference();
    }

    /// <summary>How long each step lasts.</summary>
    public TimeSpan Step { get; }

    /// <summary>The light of every step, the opening and the references too.</summary>
    public IReadOnlyList<double> Steps => steps;

    /// <summary>What the sensor saw of each light, as a share of the way from dark to full light.</summary>
    /// <exception cref="SensorException">The sensor cannot measure light levels.</exception>
    public double[] Read(Trial trial, Trace trace)
    {
        var windowStarts = WindowStarts(trial, trace);
        double LevelOf(int step) => TaperedMean(trace, windowStarts[step]);
        CubicSpline CurveThrough(List<int> references)
        {
            double[] times = [.. references.Select(step => windowStarts[step])];
            return CubicSpline.InterpolateNaturalSorted(times, [.. references.Select(LevelOf)]);
        }

        var darkCurve = CurveThrough(darkSteps);
        var brightCurve = CurveThrough(brightSteps);
        double DarkAt(int step) => darkCurve.Interpolate(windowStarts[step]);
        double SwingAt(int step) => brightCurve.Interpolate(windowStarts[step]) - DarkAt(step);

        var swings = lightSteps.ConvertAll(SwingAt);
        var typicalSwing = swings.Median();
        RequireLightThroughout(swings, typicalSwing);
        RequireUnsaturated(trace, windowStarts, typicalSwing);
        RequireSteady(trace, windowStarts, typicalSwing);
        return [.. lightSteps.Select(step => (LevelOf(step) - DarkAt(step)) / SwingAt(step))];
    }

    private static void RequireLightThroughout(List<double> swings, double typicalSwing)
    {
        if (swings.TrueForAll(swing => swing / typicalSwing > LeastLocalSwing))
            return;
        throw new SensorException(
            "The photodiode is dark, or lost the light during the sweep.",
            "Check its cable, its power and its place over the marker."
        );
    }

    /// <summary>Adds a dark and a bright reference by turns.</summary>
    private void AddReference()
    {
        var isDark = darkSteps.Count == brightSteps.Count;
        var references = isDark ? darkSteps : brightSteps;
        references.Add(steps.Count);
        steps.Add(isDark ? 0 : 1);
    }

    /// <summary>When to start reading each step, in seconds of the trial.</summary>
    private double[] WindowStarts(Trial trial, Trace trace)
    {
        var framesPerStep = trial.Epoch.StimulusFrames / steps.Count;
        var edges = new double[steps.Count + 1];
        for (var step = 0; step < edges.Length; step++)
            edges[step] = trial.FrameSeconds(trial.Epoch.OnsetFrame + (step * framesPerStep));

        // A window is placed from the end of its step, which a late frame cannot bring forward.
        var lagSeconds = LagOfOpening(trace, edges);
        return [.. edges.Skip(1).Select(end => end + lagSeconds - GuardSeconds - windowSeconds)];
    }

    /// <summary>
    /// Tries each delay, a millisecond apart, for the one at which the trace has the opening's edges.
    /// </summary>
    private double LagOfOpening(Trace trace, double[] edges)
    {
        double JumpAt(double seconds) => RefreshMean(trace, seconds) - RefreshMean(trace, seconds - refreshSeconds);
        double MatchAt(double lagSeconds)
        {
            var match = 0.0;
            for (var step = 1; step < Opening.Length; step++)
                match += (Opening[step] - Opening[step - 1]) * JumpAt(edges[step] + lagSeconds);
            return Math.Abs(match);
        }

        // An estimated time may also be up to a refresh too late.
        var lagCount = (int)(1000 * (LongestLagSeconds + refreshSeconds));
        return Enumerable.Range(0, lagCount).Select(ms => (ms / 1000.0) - refreshSeconds).MaxBy(MatchAt);
    }

    /// <summary>A sensor at its limit gives exactly the same value over and over, with no noise.</summary>
    private void RequireUnsaturated(Trace trace, double[] windowStarts, double typicalSwing)
    {
        var rail = typicalSwing > 0 ? trace.Values.Max() : trace.Values.Min();
        double ShareAtRail(int step)
        {
            var window = WindowAt(trace, windowStarts[step]);
            return (double)window.Count(rail) / window.Length;
        }

        if (brightSteps.Average(ShareAtRail) > MostShareAtRail)
        {
            throw new SensorException(
                $"The photodiode is saturated: at full light it stays at {rail:0.###} {trace.Units}.",
                "Lower its gain or put a neutral-density filter before it. "
                    + "A TTL output cannot measure light; use --meter."
            );
        }
    }

    /// <summary>Compares the first refresh of each reference's window with its last.</summary>
    private void RequireSteady(Trace trace, double[] windowStarts, double typicalSwing)
    {
        double FallDuring(int step)
        {
            var lastRefreshStart = windowStarts[step] + windowSeconds - refreshSeconds;
            return RefreshMean(trace, windowStarts[step]) - RefreshMean(trace, lastRefreshStart);
        }

        var droop = (brightSteps.Average(FallDuring) - darkSteps.Average(FallDuring)) / typicalSwing;
        if (Math.Abs(droop) > MostDroop)
        {
            var problem =
                droop > 0
                    ? "The photodiode is AC-coupled: its signal sags under steady light."
                    : "The photodiode or the display settles too slowly.";
            throw new SensorException(problem, "Use a fast sensor on a DC-coupled input, or calibrate with --meter.");
        }
    }

    private ReadOnlySpan<float> WindowAt(Trace trace, double startSeconds) =>
        trace.Between(startSeconds.Seconds(), (startSeconds + windowSeconds).Seconds());

    private double RefreshMean(Trace trace, double startSeconds) =>
        trace.Mean(startSeconds.Seconds(), (startSeconds + refreshSeconds).Seconds());

    /// <summary>
    /// The mean under a Hann window, which shuts out mains hum and forgives a small error in the delay.
    /// </summary>
    private double TaperedMean(Trace trace, double startSeconds)
    {
        var window = WindowAt(trace, startSeconds);
        var sum = 0.0;
        for (var i = 0; i < window.Length; i++)
        {
            var weight = 1 - double.CosPi(2 * (i + 0.5) / window.Length);
            sum += window[i] * weight;
        }
        return sum / window.Length;
    }
}
