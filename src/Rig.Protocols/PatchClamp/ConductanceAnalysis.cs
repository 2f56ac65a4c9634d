using MathNet.Numerics.Statistics;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Electrodes;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Experiments.Protocols;

/// <summary>Turns one cell's currents under an alternating clamp into excitatory and inhibitory conductances.</summary>
/// <remarks>
/// At the reversal potential of one conductance, the current comes from the other. So each trial gives both, and they
/// are read off at even steps from before the onset to the end of the shortest trial. Each then has its own baseline
/// taken away.
/// </remarks>
internal sealed class ConductanceAnalysis
{
    private const double MsPerSecond = 1000;
    private const double BaselineMs = 200;

    /// <summary>A response must rise above this many SDs of the mean baseline.</summary>
    private const double ClearSds = 6;
    private const int StoredDecimals = 3;

    private readonly AmplifierState amplifier;
    private readonly IReadOnlyList<Trial> trials;
    private readonly double accessMohm;
    private readonly double stepMs;
    private readonly int stepsBeforeOnset;
    private readonly int steps;
    private readonly List<double[]> excitationNs = [];
    private readonly List<double[]> inhibitionNs = [];

    /// <summary>Works out the conductances of every trial.</summary>
    /// <param name="amplifier">The cell's amplifier.</param>
    /// <param name="trials">Each must begin at least 200 ms before its stimulus.</param>
    /// <param name="alternation">The command.</param>
    /// <param name="startSample">When this amplifier's command began, which gives its phase.</param>
    /// <param name="accessMohm">The series resistance to correct for.</param>
    /// <param name="stepMs">The time between the values that are read off.</param>
    public ConductanceAnalysis(
        AmplifierState amplifier,
        IReadOnlyList<Trial> trials,
        Alternation alternation,
        long startSample,
        double accessMohm,
        double stepMs
    )
    {
        this.amplifier = amplifier;
        this.trials = trials;
        this.accessMohm = accessMohm;
        this.stepMs = stepMs;
        stepsBeforeOnset = (int)(BaselineMs / stepMs);
        var shortestTrialMs = MsPerSecond * trials.Min(trial => trial.EndSeconds);
        steps = stepsBeforeOnset + (int)(shortestTrialMs / stepMs);

        foreach (var trial in trials)
        {
            var current = trial.Electrode(amplifier.Unit);
            var conductances = alternation.Conductances(current.Values, trial.FirstSample - startSample, accessMohm);
            excitationNs.Add(FromBaseline(conductances.ExcitationNs, current));
            inhibitionNs.Add(FromBaseline(conductances.InhibitionNs, current));
        }
    }

    /// <summary>Every trial's conductances from the onset on, for the step's result.</summary>
    public CellConductances ByTrial() =>
        new(amplifier.Name, accessMohm, stepMs, FromOnset(excitationNs), FromOnset(inhibitionNs));

    /// <summary>Adds the peak of each mean conductance, and a figure of both.</summary>
    public void AddTo(Findings findings)
    {
        var excitation = MeanOf(excitationNs);
        var inhibition = MeanOf(inhibitionNs);
        var peaks = new
        {
            PeakExcitationNs = excitation.PeakNs,
            PeakInhibitionNs = inhibition.PeakNs,
            AccessMohm = accessMohm,
        };
        var fit =
            excitation.IsClear || inhibition.IsClear
                ? Fit.Good<object>(peaks, $"{trials.Count} trials")
                : Fit.NoResponse<object>("neither conductance rises clear of its noise");
        if (trials.Count == 1)
            fit = Fit.TooLittleData<object>("one trial gives the peaks no error");

        Series[] lines = [LineOf(excitation, "excitation", colour: 0), LineOf(inhibition, "inhibition", colour: 1)];
        var figure = new Figure("Conductances", "Time from onset (ms)", "Conductance from baseline (nS)", lines)
        {
            Shaded = [0, MsPerSecond * trials[0].StimulusEndSeconds],
        };

        findings.Add("conductances", amplifier.Unit, fit);
        findings.Show(amplifier.Unit, () => figure);
    }

    private double TimeMsOf(int step) => (step - stepsBeforeOnset) * stepMs;

    /// <summary>Reads a conductance off at each step. The function takes a place in the trace, in samples.</summary>
    private double[] FromBaseline(Func<double, double> conductanceNsAt, Trace current)
    {
        var courseNs = new double[steps];
        for (var step = 0; step < steps; step++)
        {
            var secondsIntoTrace = (TimeMsOf(step) / MsPerSecond) - current.StartSeconds;
            courseNs[step] = conductanceNsAt(secondsIntoTrace * current.SampleRateHz);
        }
        var baselineNs = courseNs[..stepsBeforeOnset].Average();
        return Array.ConvertAll(courseNs, ns => ns - baselineNs);
    }

    private double[][] FromOnset(List<double[]> courses) =>
        [
            .. courses.Select(course =>
                Array.ConvertAll(course[stepsBeforeOnset..], ns => Math.Round(ns, StoredDecimals))
            ),
        ];

    private MeanCourse MeanOf(List<double[]> courses)
    {
        var meanNs = new double[steps];
        for (var step = 0; step < steps; step++)
            meanNs[step] = courses.Average(course => course[step]);

        var peakStep = Array.IndexOf(meanNs, meanNs.Max());
        var standardError = courses.Select(course => course[peakStep]).StandardDeviation() / Math.Sqrt(courses.Count);
        var peakNs = new Estimate(meanNs[peakStep], standardError) { DegreesOfFreedom = courses.Count - 1 };
        var noiseNs = meanNs[..stepsBeforeOnset].StandardDeviation();
        return new MeanCourse(meanNs, peakNs, IsClear: peakNs.Value > ClearSds * noiseNs);
    }

    private Series LineOf(MeanCourse mean, string label, int colour) =>
        Series.Line(mean.Ns.Select((ns, step) => (TimeMsOf(step), ns)), label, colour);

    /// <summary>
    /// One conductance averaged over the trials, with its peak and whether that stands clear of the noise.
    /// </summary>
    private sealed record MeanCourse(double[] Ns, Estimate PeakNs, bool IsClear);
}
