using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Electrodes;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Protocols;

/// <summary>What a dynamic clamp gave, and how well it kept to what was asked.</summary>
/// <param name="Spikes">The number of spikes in each sweep.</param>
/// <param name="LimitedTicks">The ticks at which the current was cut down to the limit.</param>
/// <param name="LateTicks">The ticks that the computer missed.</param>
public sealed record DynamicClampResult(IReadOnlyList<int> Spikes, int LimitedTicks, int LateTicks);

/// <summary>Gives a current-clamped cell artificial synaptic conductances, with no light.</summary>
/// <remarks>
/// At each tick of the board's clock the membrane potential is read, and the current that the conductances would pass
/// at that potential is injected. The board must be in single-point mode.
/// </remarks>
[Protocol(
    "dynamic-clamp",
    "Injects the current that excitatory and inhibitory conductances would pass, tick by tick (Turner 2017)."
)]
public sealed record DynamicClamp : AmplifierProtocol<DynamicClampResult>
{
    /// <summary>10 kHz, less what a board's clock may fall short of that.</summary>
    private const double LowestRateHz = 9_900;
    private const double OnsetMs = 100;

    /// <summary>The path of the table; null for alpha functions.</summary>
    [Parameter(
        "A table of time in s, excitation in nS and inhibition in nS. "
            + "Without one, each is an alpha function from 100 ms.",
        IsPath = true
    )]
    public string? Conductances { get; init; }

    /// <summary>In nS. A table takes its place.</summary>
    [Parameter("Peak of the excitatory alpha function.", 0, ConductanceFile.MostNs)]
    public double ExcitationNs { get; init; } = 10;

    /// <summary>In nS. A table takes its place.</summary>
    [Parameter("Peak of the inhibitory alpha function.", 0, ConductanceFile.MostNs)]
    public double InhibitionNs { get; init; } = 5;

    /// <summary>The time constant τ in ms of both functions, whose shape is (t/τ)·exp(1 − t/τ).</summary>
    [Parameter("From the start of an alpha function to its peak.", 0.1, 10_000)]
    public double RiseMs { get; init; } = 50;

    /// <summary>In ms; negative if inhibition comes first.</summary>
    [Parameter("How much later the inhibitory alpha function starts.", -OnsetMs, 10_000)]
    public double InhibitionDelayMs { get; init; } = 20;

    /// <summary>In seconds. With a table, a sweep is as long as the table.</summary>
    [Parameter("Length of a sweep of alpha functions.", 0.2, Electrodes.Amplifier.LongestCommandSeconds)]
    public double SweepS { get; init; } = 1;

    /// <summary>A factor with no unit, for a table and for alpha functions alike.</summary>
    [Parameter("Multiplies both conductances.", 0, 100)]
    public double Scale { get; init; } = 1;

    /// <summary>In mV, as the amplifier reads it.</summary>
    [Parameter("Reversal potential of excitation.", -150, 150)]
    public double ExcitationMv { get; init; }

    /// <summary>In mV, as the amplifier reads it.</summary>
    [Parameter("Reversal potential of inhibition.", -150, 150)]
    public double InhibitionMv { get; init; } = -60;

    /// <summary>In pA. It cannot be above the rig file's <c>limit_pa</c>.</summary>
    [Parameter("The most current injected either way; the amplifier's limit if left out.", 0, 100_000)]
    public double? LimitPa { get; init; }

    /// <summary>A late tick leaves the current behind the voltage, which can make the loop oscillate.</summary>
    [Parameter(
        "Late ticks that a sweep may have. At the next, the current goes back to holding and the run fails.",
        0,
        1000
    )]
    public int LateTicks { get; init; } = 2;

    /// <summary>In ms, at the holding current.</summary>
    [Parameter("Holding after each sweep.", 0, 600_000)]
    public double PauseMs { get; init; } = 500;

    /// <summary>How often the same conductances are played.</summary>
    [Parameter("Sweeps.", 1, 10_000)]
    public int Repeats { get; init; } = 5;

    /// <inheritdoc/>
    protected override async Task<DynamicClampResult> Run(Experiment rig)
    {
        var amplifier = rig.Amplifier(Amplifier).Require(AmplifierMode.CurrentClamp);
        var loop = LoopFor(amplifier, rig.Place);
        var rateHz = amplifier.SampleRateHz;
        var (excitationNs, inhibitionNs) = Conductances is null ? AlphaFunctions(rateHz) : Read(Conductances, rateHz);

        async Task<(ConductanceSignal Signal, ElectrodeSweep Sweep)> PlayOnce()
        {
            var signal = new ConductanceSignal(excitationNs, inhibitionNs, loop);
            return (signal, await amplifier.Play(signal, signal.InjectedPa));
        }

        var spikeCounts = new List<int>();
        var raster = new List<(double TimeMs, double Sweep)>();
        var limitedTicks = 0;
        var lateTicks = 0;
        var group = rig.Group;
        for (var repeat = 1; repeat <= Repeats; repeat++)
        {
            rig.Status = $"sweep {repeat}";
            var (signal, sweep) = await LostSamples.RepeatUntilWhole(rig, PlayOnce, played => played.Sweep.HasGap);

            // Each group has a raster of its own.
            if (rig.Group != group)
                raster.Clear();
            group = rig.Group;

            limitedTicks += signal.LimitedTicks;
            lateTicks += signal.LateTicks;
            spikeCounts.Add(sweep.SpikeTimes.Count);
            foreach (var seconds in sweep.SpikeTimes)
                raster.Add((1000 * seconds, repeat));
            foreach (var figure in Figures(sweep.Trace.Values, signal.InjectedPa(), raster, rateHz))
                rig.Show(figure, amplifier.Unit);
            await amplifier.Settle(PauseMs / 1000);
        }

        if (limitedTicks > 0)
        {
            rig.Warn(
                $"The current was cut down to ±{loop.LimitPa} pA at {limitedTicks} ticks, "
                    + "so the cell got less conductance than was asked for."
            );
        }
        if (lateTicks > 0)
            rig.Warn($"{lateTicks} ticks were late.");
        return new DynamicClampResult(spikeCounts, limitedTicks, lateTicks);
    }

    private static Figure[] Figures(
        float[] voltageMv,
        float[] injectedPa,
        List<(double, double)> raster,
        double rateHz
    ) =>
        [
            new("Latest voltage", "Time (ms)", "Voltage (mV)", [SweepCharts.Line(voltageMv, rateHz)]),
            new("Latest current", "Time (ms)", "Injected current (pA)", [SweepCharts.Line(injectedPa, rateHz)]),
            new("Raster", "Time (ms)", "Sweep", [Series.Of(SeriesKind.Ticks, raster)]),
        ];

    private ClampLoop LoopFor(Amplifier amplifier, string place)
    {
        var limitPa = LimitPa ?? amplifier.Description.Limit(AmplifierMode.CurrentClamp);
        amplifier.RequireWithinLimits([limitPa]);
        if (amplifier.SampleRateHz < LowestRateHz)
        {
            throw new InputException(
                place,
                "a dynamic clamp needs 10,000 ticks a second to be stable, "
                    + $"but the rig samples at {amplifier.SampleRateHz} Hz"
            );
        }

        return new ClampLoop(
            amplifier.State.Channel,
            InputMvPerVolt: amplifier.State.InputPerVolt,
            CommandPaPerVolt: amplifier.Description.CommandPerVolt(AmplifierMode.CurrentClamp),
            ExcitationMv,
            InhibitionMv,
            HoldingPa: amplifier.Holding,
            limitPa,
            LateTicks
        );
    }

    private (double[] ExcitationNs, double[] InhibitionNs) AlphaFunctions(double rateHz) =>
        (Alpha(ExcitationNs, OnsetMs, rateHz), Alpha(InhibitionNs, OnsetMs + InhibitionDelayMs, rateHz));

    private double[] Alpha(double peakNs, double startMs, double rateHz)
    {
        var conductanceNs = new double[(int)(SweepS * rateHz)];
        for (var tick = 0; tick < conductanceNs.Length; tick++)
        {
            var sinceStartMs = (1000 * tick / rateHz) - startMs;
            var riseTimes = Math.Max(0, sinceStartMs / RiseMs);
            conductanceNs[tick] = Scale * peakNs * riseTimes * Math.Exp(1 - riseTimes);
        }
        return conductanceNs;
    }

    private (double[] ExcitationNs, double[] InhibitionNs) Read(string path, double rateHz)
    {
        var (excitationNs, inhibitionNs) = ConductanceFile.Read(path, rateHz);
        return (Array.ConvertAll(excitationNs, ns => Scale * ns), Array.ConvertAll(inhibitionNs, ns => Scale * ns));
    }
}
