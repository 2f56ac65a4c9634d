using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Electrodes;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Protocols;

/// <summary>The response to each level of a series of steps, as a mean over the repeats.</summary>
/// <param name="Levels">The commands, in mV or pA.</param>
/// <param name="Steady">The current in pA, or the voltage in mV, over the last quarter of the step.</param>
/// <param name="Spikes">The number of spikes during the step.</param>
public sealed record StepResponses(
    IReadOnlyList<double> Levels,
    IReadOnlyList<double> Steady,
    IReadOnlyList<double> Spikes
);

/// <summary>Steps an amplifier from its holding value to each of several levels in turn, with no light.</summary>
public abstract record CommandSteps : AmplifierProtocol<StepResponses>
{
    /// <summary>The response counts as steady from this share of the way through a step.</summary>
    private const double SteadyFromShare = 0.75;

    /// <summary>The start of each sweep, in ms, which shows the baseline.</summary>
    [Parameter("Holding before each step.", 0, 10_000)]
    public double PreMs { get; init; } = 100;

    /// <summary>The time at each level, in ms.</summary>
    [Parameter("Length of each step.", 1, 30_000)]
    public double StepMs { get; init; } = 300;

    /// <summary>The end of each sweep, in ms, which shows the recovery.</summary>
    [Parameter("Holding after each step.", 0, 20_000)]
    public double TailMs { get; init; } = 200;

    /// <summary>How often the levels are gone through, always in the order given.</summary>
    [Parameter("Times that the series is played.", 1, 1000)]
    public int Repeats { get; init; } = 3;

    /// <summary>Plays the levels, which are in the command units of this mode.</summary>
    private protected async Task<StepResponses> Run(Experiment rig, AmplifierMode mode, IReadOnlyList<double> given)
    {
        var amplifier = rig.Amplifier(Amplifier).Require(mode);
        amplifier.RequireWithinLimits(given);
        double[] levels = [.. given.Distinct()];

        // Groups are never pooled, so the steps start again in a new one.
        StepResponses? responses = null;
        while (responses is null)
            responses = await PlayInOneGroup(rig, amplifier, mode, levels);
        return responses;
    }

    /// <summary>Plays every repeat of every level; null if a new group began meanwhile.</summary>
    private async Task<StepResponses?> PlayInOneGroup(
        Experiment rig,
        Amplifier amplifier,
        AmplifierMode mode,
        double[] levels
    )
    {
        var group = rig.Group;
        var responses = new List<StepResponse>();
        var latestSweeps = new Series[levels.Length];
        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            foreach (var (index, level) in levels.Index())
            {
                var label = $"{level} {mode.CommandUnits()}";
                rig.Status = label;
                var command = CommandFor(level, amplifier);
                var sweep = await LostSamples.RepeatUntilWhole(
                    rig,
                    () => amplifier.Play(command),
                    played => played.HasGap
                );
                if (rig.IsPreview)
                    continue;
                if (rig.Group != group)
                    return null;

                responses.Add(Measure(level, sweep));
                latestSweeps[index] = SweepCharts.Line(
                    sweep.Trace.Values,
                    amplifier.SampleRateHz,
                    label,
                    colour: index
                );
                foreach (var figure in Figures(mode, [.. latestSweeps.Take(responses.Count)], responses))
                    rig.Show(figure, amplifier.Unit);
            }
        }

        var byLevel = responses.GroupBy(response => response.Level).ToList();
        return new StepResponses(
            levels,
            Steady: byLevel.ConvertAll(repeats => repeats.Average(response => response.Steady)),
            Spikes: byLevel.ConvertAll(repeats => repeats.Average(response => response.Spikes))
        );
    }

    private double[] CommandFor(double level, Amplifier amplifier)
    {
        IEnumerable<double> Constant(double value, double ms) => Enumerable.Repeat(value, amplifier.SamplesIn(ms.Ms()));
        return
        [
            .. Constant(amplifier.Holding, PreMs),
            .. Constant(level, StepMs),
            .. Constant(amplifier.Holding, TailMs),
        ];
    }

    private StepResponse Measure(double level, ElectrodeSweep sweep)
    {
        var stepEndMs = PreMs + StepMs;
        var steadyFromMs = PreMs + (SteadyFromShare * StepMs);
        var steady = sweep.Trace.Mean(steadyFromMs.Ms(), stepEndMs.Ms());
        var spikeTimes = sweep.HasSpikes ? sweep.SpikeTimes : [];
        var spikes = spikeTimes.Select(seconds => 1000 * seconds).Count(ms => ms >= PreMs && ms < stepEndMs);
        return new StepResponse(level, steady, spikes);
    }

    private IEnumerable<Figure> Figures(AmplifierMode mode, List<Series> latestSweeps, List<StepResponse> responses)
    {
        const string voltage = "Voltage (mV)";
        const string current = "Current (pA)";
        var commanded = mode.ClampsVoltage() ? voltage : current;
        var measured = mode.ClampsVoltage() ? current : voltage;

        yield return new Figure("Latest sweeps", "Time (ms)", measured, latestSweeps)
        {
            Shaded = [PreMs, PreMs + StepMs],
        };

        var steady = Charts.Means(responses.Select(response => (response.Level, response.Steady)));
        yield return new Figure("Steady state", commanded, measured, steady);
        if (mode.ClampsVoltage())
            yield break;

        var spikes = Charts.Means(responses.Select(response => (response.Level, response.Spikes)));
        yield return new Figure("Spikes", commanded, "Spikes in the step", spikes);
    }

    /// <summary>What one sweep gave, in the units of <see cref="StepResponses"/>.</summary>
    private sealed record StepResponse(double Level, double Steady, double Spikes);
}
