using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Electrodes;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Protocols;

/// <summary>Means over the repeats, for each level.</summary>
/// <param name="Levels">In mV or pA.</param>
/// <param name="Steady">The current in pA, or the voltage in mV, over the last quarter of the step.</param>
/// <param name="Spikes">During the step.</param>
public sealed record StepResponses(
    IReadOnlyList<double> Levels,
    IReadOnlyList<double> Steady,
    IReadOnlyList<double> Spikes
);

/// <summary>Steps from the holding value to each of several levels.</summary>
public abstract record CommandSteps : AmplifierProtocol<StepResponses>
{
    [Parameter("Holding before each step.", 0, 10_000)]
    public double PreMs { get; init; } = 100;

    [Parameter("Length of each step.", 1, 30_000)]
    public double StepMs { get; init; } = 300;

    [Parameter("Holding after each step.", 0, 20_000)]
    public double TailMs { get; init; } = 200;

    [Parameter("Times that the series is played.", 1, 1000)]
    public int Repeats { get; init; } = 3;

    private protected async Task<StepResponses> Run(Experiment rig, AmplifierMode mode, IReadOnlyList<double> given)
    {
        var amplifier = rig.Amplifier(Amplifier).Require(mode);
        amplifier.RequireWithinLimits(given);
        double[] levels = [.. given.Distinct()];
        IEnumerable<double> Level(double value, double ms) => Enumerable.Repeat(value, amplifier.SamplesIn(ms.Ms()));
        var (points, latest) = (new List<(double Level, double Steady, double Spikes)>(), new Series[levels.Length]);
        var (commanded, measured) = mode.ClampsVoltage()
            ? ("Voltage (mV)", "Current (pA)")
            : ("Current (pA)", "Voltage (mV)");
        foreach (var (i, level) in Enumerable.Repeat(levels.Index(), Repeats).SelectMany(series => series))
        {
            rig.Status = $"{level} {mode.CommandUnits()}";
            var sweep = await amplifier.Play([
                .. Level(amplifier.Holding, PreMs),
                .. Level(level, StepMs),
                .. Level(amplifier.Holding, TailMs),
            ]);
            if (rig.IsPreview)
                continue;
            points.Add(
                (
                    level,
                    sweep.Trace.Mean((PreMs + (0.75 * StepMs)).Ms(), (PreMs + StepMs).Ms()),
                    sweep.SpikeTimes.Count(seconds => 1000 * seconds >= PreMs && 1000 * seconds < PreMs + StepMs)
                )
            );
            latest[i] = SweepCharts.Line(sweep.Trace.Values, amplifier.SampleRateHz, rig.Status, i);
            rig.Show(
                new Figure("Latest sweeps", "Time (ms)", measured, [.. latest.Take(points.Count)])
                {
                    Shaded = [PreMs, PreMs + StepMs],
                },
                amplifier.Unit
            );
            rig.Show(
                new Figure(
                    "Steady state",
                    commanded,
                    measured,
                    Charts.Means(points.Select(point => (point.Level, point.Steady)))
                ),
                amplifier.Unit
            );
            if (!mode.ClampsVoltage())
                rig.Show(
                    new Figure(
                        "Spikes",
                        commanded,
                        "Spikes in the step",
                        Charts.Means(points.Select(point => (point.Level, point.Spikes)))
                    ),
                    amplifier.Unit
                );
        }
        var byLevel = points.GroupBy(point => point.Level).ToList();
        return new StepResponses(
            levels,
            [.. byLevel.Select(at => at.Average(point => point.Steady))],
            [.. byLevel.Select(at => at.Average(point => point.Spikes))]
        );
    }
}

[Protocol("voltage-steps", "Steps a voltage-clamped cell to each potential, and plots the steady current.")]
public sealed record VoltageSteps : CommandSteps
{
    [Parameter("The potentials themselves, not their distance from the holding potential.", -1000, 1000)]
    public IReadOnlyList<double> LevelsMv { get; init; } = [-90, -75, -60, -45, -30, -15, 0];

    protected override Task<StepResponses> Run(Experiment rig) => Run(rig, AmplifierMode.VoltageClamp, LevelsMv);
}

[Protocol("current-steps", "Injects each current into a current-clamped cell, and plots its voltage and spikes.")]
public sealed record CurrentSteps : CommandSteps
{
    [Parameter("The currents themselves, not their distance from the holding current.", -100_000, 100_000)]
    public IReadOnlyList<double> LevelsPa { get; init; } = [-100, -50, 0, 50, 100, 150, 200];

    protected override Task<StepResponses> Run(Experiment rig) => Run(rig, AmplifierMode.CurrentClamp, LevelsPa);
}
