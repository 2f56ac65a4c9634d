using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Recordings.Figures;

namespace PluginNamespace;

/// <summary>What the analysis finds for one unit. Its numbers go into the report, and into <c>fits.csv</c>.</summary>
/// <param name="EvokedHz">The rate after the onset, less the rate at the end of the trial.</param>
public sealed record EvokedResponse(Estimate EvokedHz);

/// <summary>
/// An example analysis. It runs after the protocols that a rig file names, and again under <c>rig fit</c>.
/// </summary>
[Analysis("plugin-name-rate", "An example analysis: how far the light changes each unit's firing rate.")]
public sealed record EvokedRate : IAnalysis
{
    private const int FewestTrials = 5;

    /// <summary>The key is <c>window_ms</c>. Two windows must fit into a trial.</summary>
    [Parameter("Spikes are counted for this long after the onset, and at the trial's end.", min: 10, max: 10_000)]
    public double WindowMs { get; init; } = 200;

    /// <inheritdoc/>
    public Findings Analyse(TrialSet set)
    {
        var findings = new Findings();
        var trials = set.Trials.Where(trial => !trial.TimingFault).ToList();
        foreach (var unit in set.Units)
        {
            var changesHz = trials.ConvertAll(trial => RateChangeHz(trial, unit));
            findings.Add("plugin-name-rate", unit, Judge(changesHz));
            findings.Show(unit, () => Draw(changesHz));
        }
        return findings;
    }

    /// <summary>A fit has a verdict. Only a good one has a value, so nothing can be steered by noise.</summary>
    private static Fit<EvokedResponse> Judge(List<double> changesHz)
    {
        if (changesHz.Count < FewestTrials)
            return Fit.TooLittleData<EvokedResponse>($"it needs {FewestTrials} trials");

        var standardError = changesHz.StandardDeviation() / Math.Sqrt(changesHz.Count);
        var evokedHz = new Estimate(changesHz.Mean(), standardError) { DegreesOfFreedom = changesHz.Count - 1 };
        var mayBeZero = evokedHz.Lower95 <= 0 && evokedHz.Upper95 >= 0;
        if (mayBeZero)
            return Fit.NoResponse<EvokedResponse>($"the change is {evokedHz} spikes/s");
        return Fit.Good(new EvokedResponse(evokedHz), $"{changesHz.Count} trials");
    }

    private static Figure Draw(List<double> changesHz)
    {
        var points = changesHz.Select((changeHz, index) => (X: index + 1.0, Y: changeHz));
        return new Figure("Evoked rate by trial", "Trial", "Change in rate (spikes/s)", [Series.Points(points)]);
    }

    private double RateChangeHz(Trial trial, int unit)
    {
        var window = WindowMs.Ms();
        var end = trial.EndSeconds.Seconds();
        if (end < 2 * window)
            throw new InputException("window_ms", $"two windows do not fit into a trial of {trial.EndSeconds:0.##} s");

        var afterOnset = trial.SpikeCount(TimeSpan.Zero, window, unit);
        var atEnd = trial.SpikeCount(end - window, end, unit);
        return (afterOnset - atEnd) / window.TotalSeconds;
    }
}
