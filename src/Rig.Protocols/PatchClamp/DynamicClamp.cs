using MathNet.Numerics.Interpolation;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Electrodes;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Protocols;

/// <param name="Spikes">In each sweep.</param>
/// <param name="LimitedTicks">Ticks at which the current was cut down to the limit.</param>
public sealed record DynamicClampResult(IReadOnlyList<int> Spikes, int LimitedTicks, int LateTicks);

[Protocol(
    "dynamic-clamp",
    "Injects the current that excitatory and inhibitory conductances would pass, tick by tick (Turner 2017)."
)]
public sealed record DynamicClamp : AmplifierProtocol<DynamicClampResult>
{
    private const double LeastRateHz = 9_900;
    private const double MostNs = 1000;
    private const double OnsetMs = 100;
    private static readonly string[] ColumnUnits = ["s", "nS", "nS"];

    [Parameter(
        "A table of time in s, excitation in nS and inhibition in nS. Without one, each is an alpha function from 100 ms.",
        IsPath = true
    )]
    public string? Conductances { get; init; }

    [Parameter("Peak of the excitatory alpha function.", 0, MostNs)]
    public double ExcitationNs { get; init; } = 10;

    [Parameter("Peak of the inhibitory alpha function.", 0, MostNs)]
    public double InhibitionNs { get; init; } = 5;

    [Parameter("From the start of an alpha function to its peak.", 0.1, 10_000)]
    public double RiseMs { get; init; } = 50;

    [Parameter("How much later the inhibitory alpha function starts.", -OnsetMs, 10_000)]
    public double InhibitionDelayMs { get; init; } = 20;

    [Parameter("Length of a sweep of alpha functions.", 0.2, Electrodes.Amplifier.LongestCommandSeconds)]
    public double SweepS { get; init; } = 1;

    [Parameter("Multiplies both conductances.", 0, 100)]
    public double Scale { get; init; } = 1;

    [Parameter("Reversal potential of excitation.", -150, 150)]
    public double ExcitationMv { get; init; }

    [Parameter("Reversal potential of inhibition.", -150, 150)]
    public double InhibitionMv { get; init; } = -60;

    [Parameter("The most current injected either way; the amplifier's limit if left out.", 0, 100_000)]
    public double? LimitPa { get; init; }

    [Parameter(
        "Late ticks that a sweep may have. At the next, the current goes back to holding and the run fails.",
        0,
        1000
    )]
    public int LateTicks { get; init; } = 2;

    [Parameter("Holding after each sweep.", 0, 600_000)]
    public double PauseMs { get; init; } = 500;

    [Parameter("Sweeps.", 1, 10_000)]
    public int Repeats { get; init; } = 5;

    protected override async Task<DynamicClampResult> Run(Experiment rig)
    {
        const AmplifierMode mode = AmplifierMode.CurrentClamp;
        var amplifier = rig.Amplifier(Amplifier).Require(mode);
        var (rateHz, limitPa) = (amplifier.SampleRateHz, LimitPa ?? amplifier.Description.Limit(mode));
        amplifier.RequireWithinLimits([limitPa]);
        if (rateHz < LeastRateHz)
            throw new InputException(
                rig.Place,
                $"a dynamic clamp needs 10,000 ticks a second to be stable, but the rig samples at {rateHz} Hz"
            );
        var (excitation, inhibition) = Conductances is null ? AlphaFunctions(rateHz) : Read(Conductances, rateHz);
        var loop = new ClampLoop(
            amplifier.State.Channel,
            amplifier.State.InputPerVolt,
            amplifier.Description.CommandPerVolt(mode),
            ExcitationMv,
            InhibitionMv,
            amplifier.Holding,
            limitPa,
            LateTicks
        );

        var (counts, ticks, limited, late) = (new List<int>(), new List<(double, double)>(), 0, 0);
        for (var repeat = 1; repeat <= Repeats; repeat++)
        {
            rig.Status = $"sweep {repeat}";
            var signal = new ConductanceSignal(excitation, inhibition, loop);
            var sweep = await amplifier.Play(signal, signal.InjectedPa);
            (limited, late) = (limited + signal.LimitedTicks, late + signal.LateTicks);
            counts.Add(sweep.SpikeTimes.Count);
            foreach (var seconds in sweep.SpikeTimes)
                ticks.Add((1000 * seconds, repeat));
            rig.Show(
                new Figure(
                    "Latest voltage",
                    "Time (ms)",
                    "Voltage (mV)",
                    [SweepCharts.Line(sweep.Trace.Values, rateHz)]
                ),
                amplifier.Unit
            );
            rig.Show(
                new Figure(
                    "Latest current",
                    "Time (ms)",
                    "Injected current (pA)",
                    [SweepCharts.Line(signal.InjectedPa(), rateHz)]
                ),
                amplifier.Unit
            );
            rig.Show(new Figure("Raster", "Time (ms)", "Sweep", [Series.Of(SeriesKind.Ticks, ticks)]), amplifier.Unit);
            await amplifier.Settle(PauseMs / 1000);
        }
        if (limited > 0)
            rig.Warn(
                $"The current was cut down to ±{limitPa} pA at {limited} ticks, so the cell got less conductance than was asked for."
            );
        if (late > 0)
            rig.Warn($"{late} ticks were late.");
        return new DynamicClampResult(counts, limited, late);
    }

    private (double[], double[]) AlphaFunctions(double rateHz)
    {
        double[] Alpha(double peakNs, double fromMs) =>
            [
                .. Enumerable
                    .Range(0, (int)(SweepS * rateHz))
                    .Select(tick => Math.Max(0, ((1000 * tick / rateHz) - fromMs) / RiseMs))
                    .Select(x => Scale * peakNs * x * Math.Exp(1 - x)),
            ];
        return (Alpha(ExcitationNs, OnsetMs), Alpha(InhibitionNs, OnsetMs + InhibitionDelayMs));
    }

    private (double[], double[]) Read(string path, double rateHz)
    {
        var table = NumberTable.Read(path, minColumns: 3, maxColumns: 3);
        var seconds = table.Column(0);
        foreach (var (column, unit) in ColumnUnits.Index())
        {
            if (table.Unit(column).Length > 0 && !table.Unit(column).Equals(unit, StringComparison.OrdinalIgnoreCase))
                throw new InputException(
                    path,
                    $"column {column + 1} is in {table.Unit(column)}, but must be in {unit}"
                );
        }
        for (var row = 0; row < table.Rows; row++)
        {
            if (row > 0 && seconds[row] <= seconds[row - 1])
                throw new InputException($"{path}:{table.Line(row)}", "the times must rise");
            // A negative conductance feeds back positively, and can drive the cell to the current limit.
            if (table[row, 1] is < 0 or > MostNs || table[row, 2] is < 0 or > MostNs)
                throw new InputException($"{path}:{table.Line(row)}", $"a conductance must be from 0 to {MostNs} nS");
        }
        if (seconds[^1] - seconds[0] is < 0.001 or > Electrodes.Amplifier.LongestCommandSeconds)
            throw new InputException(
                path,
                $"it spans {seconds[^1] - seconds[0]} s, but must span from 0.001 to {Electrodes.Amplifier.LongestCommandSeconds} s"
            );
        double[] Resampled(int column)
        {
            var line = LinearSpline.InterpolateSorted(seconds, table.Column(column));
            return
            [
                .. Enumerable
                    .Range(0, (int)((seconds[^1] - seconds[0]) * rateHz))
                    .Select(tick => Scale * line.Interpolate(seconds[0] + (tick / rateHz))),
            ];
        }
        return (Resampled(1), Resampled(2));
    }
}
