using Rig.Models;
using Rig.Models.Gratings;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Measures, stores and draws the response to a periodic stimulus.</summary>
/// <remarks>
/// F1 is the amplitude of the response at the stimulus's frequency, and F2 that at twice the frequency. The response is
/// binned so that a whole number of bins fits in a cycle, and <see cref="Harmonics"/> takes both from those bins.
/// </remarks>
internal static class PeriodicResponse
{
    // Bins last about 10 ms, unless a cycle would then have too few for its shape or needlessly many.
    private const double BinsPerSecond = 100;
    private const double FewestBinsPerCycle = 32;
    private const double MostBinsPerCycle = 400;
    private const double ShortestBinSeconds = 1e-4;

    /// <summary>A unit's F1 and F2 during the stimulus, from trials that all showed the same one.</summary>
    public static Fit<Harmonics> Measure(IEnumerable<Trial> trials, int unit, double frequencyHz)
    {
        var cycleSeconds = 1 / frequencyHz;
        var binsPerCycle = Math.Clamp(Math.Round(BinsPerSecond / frequencyHz), FewestBinsPerCycle, MostBinsPerCycle);
        var binSeconds = Math.Max(ShortestBinSeconds, cycleSeconds / binsPerCycle);

        var courses = trials.Select(trial => CourseDuringStimulus(trial, unit, binSeconds));
        return Harmonics.Of(courses, binSeconds, frequencyHz);
    }

    /// <summary>Adds a unit's fit to an analysis, with F1, F2, the p-value of F1 and the mean response.</summary>
    public static void Add(Findings findings, int unit, Fit<Harmonics> fit) =>
        findings.Add("harmonics", unit, fit, StoredNumbers);

    /// <summary>Draws the mean response over one cycle, with a line of its own colour for each stimulus.</summary>
    public static Figure CycleFigure(
        IEnumerable<(string Label, Harmonics Response)> stimuli,
        double frequencyHz,
        string rateUnit
    )
    {
        var series = new List<Series>();
        foreach (var (label, response) in stimuli)
        {
            var cycle = response.CycleAverage;
            var points = cycle.Select((rate, bin) => (TimeMs: 1000 * (bin + 0.5) / cycle.Count / frequencyHz, rate));
            series.Add(Series.Line(points, label, colour: series.Count));
        }
        return new Figure("Cycle average", "Time in the cycle (ms)", $"Response ({rateUnit})", series);
    }

    private static double[] CourseDuringStimulus(Trial trial, int unit, double binSeconds)
    {
        var stimulusBins = (int)Math.Round(trial.StimulusEndSeconds / binSeconds);
        return [.. trial.Course(binSeconds, unit).Take(stimulusBins)];
    }

    private static object StoredNumbers(Harmonics response) =>
        new
        {
            F1 = response.F1.Magnitude,
            F2 = response.F2.Magnitude,
            response.F1.P,
            response.Mean,
        };
}
