using MathNet.Numerics.Interpolation;
using MathNet.Numerics.Statistics;
using Rig.Core;

namespace Rig.Experiments.Calibration;

/// <summary>
/// The steps of one photodiode sweep, and how to read them. Each light lies between a dark and a bright step and is read against
/// them, so neither the sensor's polarity nor a drift of its offset or gain matters.
/// </summary>
internal sealed class SweepTrace
{
    /// <summary>The longest delay from a frame's estimated time to its light.</summary>
    public const double LongestLagSeconds = 0.3;

    private const double SettleSeconds = 0.016;
    private const double WindowSeconds = 0.05;
    private const double GuardSeconds = 0.002;
    private const double MostDroop = 0.05;

    // With the marker hidden, frame times are estimates. The edges of this opening, unlike any shift of it, give the delay.
    private static readonly double[] Opening = [0, 1, 1, 1, 0, 0, 1, 0, 1, 1, 0, 0, 0, 0, 1];

    private readonly List<double> steps = [.. Opening];
    private readonly List<int> darkSteps = [];
    private readonly List<int> brightSteps = [];
    private readonly List<int> lightSteps = [];
    private readonly double refreshSeconds;
    private readonly double windowSeconds;

    public SweepTrace(IEnumerable<double> lights, double refreshHz)
    {
        refreshSeconds = 1 / refreshHz;
        // Whole refreshes, so that a projector's pulses average out.
        windowSeconds = refreshSeconds * Math.Max(2, Math.Round(WindowSeconds * refreshHz));
        Step = (windowSeconds + (refreshSeconds * Math.Ceiling(SettleSeconds * refreshHz))).Seconds();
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

    public TimeSpan Step { get; }

    public IReadOnlyList<double> Steps => steps;

    /// <summary>What the sensor saw of each light, as a share of the way from dark to full light.</summary>
    /// <exception cref="SensorException">The sensor cannot measure light levels.</exception>
    public double[] Read(Trial trial, Trace trace)
    {
        var frames = trial.Epoch.StimulusFrames / steps.Count;
        double[] starts =
        [
            .. Enumerable
                .Range(0, steps.Count + 1)
                .Select(step => trial.FrameSeconds(trial.Epoch.OnsetFrame + (step * frames))),
        ];
        var lag = Lag(trace, starts);
        // Windows hang from the end of a step, which a late frame cannot bring forward.
        double[] from = [.. starts.Skip(1).Select(end => end + lag - GuardSeconds - windowSeconds)];
        double Level(int step) => TaperedMean(trace, from[step]);
        CubicSpline Through(List<int> references) =>
            CubicSpline.InterpolateNaturalSorted(
                [.. references.Select(step => from[step])],
                [.. references.Select(Level)]
            );

        var (dark, bright) = (Through(darkSteps), Through(brightSteps));
        double[] swings = [.. lightSteps.Select(step => bright.Interpolate(from[step]) - dark.Interpolate(from[step]))];
        RequireSound(trace, from, swings);
        return [.. lightSteps.Select((step, i) => (Level(step) - dark.Interpolate(from[step])) / swings[i])];
    }

    private void AddReference()
    {
        var isDark = darkSteps.Count == brightSteps.Count;
        (isDark ? darkSteps : brightSteps).Add(steps.Count);
        steps.Add(isDark ? 0 : 1);
    }

    private double Lag(Trace trace, double[] starts)
    {
        double Edge(double at) => RefreshMean(trace, at) - RefreshMean(trace, at - refreshSeconds);
        return Enumerable
            .Range(0, (int)(1000 * (LongestLagSeconds + refreshSeconds)))
            .Select(ms => (ms / 1000.0) - refreshSeconds)
            .MaxBy(lag =>
                Math.Abs(
                    Enumerable
                        .Range(1, Opening.Length - 1)
                        .Sum(step => (Opening[step] - Opening[step - 1]) * Edge(starts[step] + lag))
                )
            );
    }

    private void RequireSound(Trace trace, double[] from, double[] swings)
    {
        var swing = swings.Median();
        if (!Array.TrueForAll(swings, local => local / swing > 0.25))
        {
            throw new SensorException(
                "The photodiode is dark, or lost the light during the sweep.",
                "Check its cable, its power and its place over the marker."
            );
        }

        var rail = swing > 0 ? trace.Values.Max() : trace.Values.Min();
        double ShareAtRail(int step)
        {
            var window = trace.Between(from[step].Seconds(), (from[step] + windowSeconds).Seconds());
            return (double)window.Count(rail) / window.Length;
        }
        if (brightSteps.Average(ShareAtRail) > 0.1)
        {
            throw new SensorException(
                $"The photodiode is saturated: at full light it stays at {rail:0.###} {trace.Units}.",
                "Lower its gain or put a neutral-density filter before it. A TTL output cannot measure light; use --meter."
            );
        }

        double Fall(int step) =>
            RefreshMean(trace, from[step]) - RefreshMean(trace, from[step] + windowSeconds - refreshSeconds);
        var droop = (brightSteps.Average(Fall) - darkSteps.Average(Fall)) / swing;
        if (Math.Abs(droop) > MostDroop)
        {
            throw new SensorException(
                droop > 0
                    ? "The photodiode is AC-coupled: its signal sags under steady light."
                    : "The photodiode or the display settles too slowly.",
                "Use a fast sensor on a DC-coupled input, or calibrate with --meter."
            );
        }
    }

    private double RefreshMean(Trace trace, double from) =>
        trace.Mean(from.Seconds(), (from + refreshSeconds).Seconds());

    /// <summary>A Hann window, which shuts out mains hum and forgives a small error in the delay.</summary>
    private double TaperedMean(Trace trace, double from)
    {
        var window = trace.Between(from.Seconds(), (from + windowSeconds).Seconds());
        var sum = 0.0;
        for (var i = 0; i < window.Length; i++)
            sum += window[i] * (1 - double.CosPi(2 * (i + 0.5) / window.Length));
        return sum / window.Length;
    }
}
