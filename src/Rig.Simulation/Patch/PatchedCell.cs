using Rig.Core.Generators;
using Rig.Core.Rigs;
using Rig.Simulation.Retina;

namespace Rig.Simulation.Patch;

/// <summary>
/// A pipette on one compartment with a leak, excitation and inhibition. It integrates and fires in current clamp, where the bridge is
/// balanced. Units are mV, pA, nS, pF and ms.
/// </summary>
internal sealed class PatchedCell
{
    private const double LeakMv = -60;
    private const double ExcitationMv = 0;
    private const double InhibitionMv = -60;
    private const double ThresholdMv = -47;
    private const double PeakMv = 25;
    private const double ResetMv = -58;
    private const double SpikeMs = 2;
    private const double SpikeRiseMs = 0.4;
    private const double ExcitationNsPerHz = 0.08;
    private const double RestingInhibitionNs = 0.5;
    private const double InhibitionGainNs = 8;
    private const double InhibitionLagMs = 20;
    private const double SynapticNoiseNs = 0.1;
    private const double SynapticNoiseMs = 8;
    private const double RetinaStepMs = 1000 * VirtualRetina.StepSeconds;

    private readonly SeededRandom random;
    private readonly double stepMs;
    private readonly double accessNs;
    private readonly double sealNs;
    private readonly double leakNs;
    private readonly double capacitancePf;
    private readonly double spikePa;
    private readonly Queue<double> spikesMs = new(64);
    private readonly Queue<(double FromMs, double Excitation, double Inhibition)> synapses = new(64);
    private double restingExcitationNs;
    private (double Excitation, double Inhibition) evokedNs;
    private (double Excitation, double Inhibition) peakNs;
    private (double Excitation, double Inhibition) noiseNs;
    private (double Excitation, double Inhibition) nowNs;
    private double membraneMv = LeakMv;
    private double lastSpikeMs = double.NegativeInfinity;
    private double spikeScale;

    public PatchedCell(SimulationSettings settings, double sampleRateHz, SeededRandom random)
    {
        (this.random, stepMs) = (random, 1000 / sampleRateHz);
        double Drawn(double? given, double low, double high) =>
            random.Uniform(low, high) is var drawn && given is null ? drawn : given.Value;
        accessNs = 1000 / Drawn(settings.AccessMohm, 8, 14);
        sealNs = 1000 / Drawn(settings.SealMohm, 1500, 4000);
        capacitancePf = Drawn(settings.CapacitancePf, 25, 45);
        (leakNs, spikePa) = (random.Uniform(4, 7), random.Uniform(80, 200));
    }

    /// <summary>Those that reached the pipette.</summary>
    public long Spikes { get; private set; }

    public TruePatch Truth =>
        new(
            1000 / sealNs,
            1000 / accessNs,
            1000 / (leakNs + sealNs + restingExcitationNs + RestingInhibitionNs),
            capacitancePf,
            peakNs.Excitation,
            peakNs.Inhibition
        );

    /// <summary>The intact cell fires. Once it is broken into, its spikes come from its membrane instead.</summary>
    public void Spike(double seconds) => spikesMs.Enqueue(1000 * seconds);

    /// <summary>Takes the synaptic input of one step of the retina. Inhibition is slower, and answers both signs of contrast.</summary>
    public void Follow(GanglionCell cell, double seconds)
    {
        restingExcitationNs = ExcitationNsPerHz * cell.RestingHz;
        evokedNs.Excitation = (ExcitationNsPerHz * cell.RateHz) - restingExcitationNs;
        evokedNs.Inhibition +=
            ((InhibitionGainNs * cell.RectifiedContrast) - evokedNs.Inhibition) * RetinaStepMs / InhibitionLagMs;
        peakNs = (Math.Max(peakNs.Excitation, evokedNs.Excitation), Math.Max(peakNs.Inhibition, evokedNs.Inhibition));
        noiseNs = (Wander(noiseNs.Excitation), Wander(noiseNs.Inhibition));
        synapses.Enqueue(
            (
                1000 * seconds,
                Math.Max(0, restingExcitationNs + evokedNs.Excitation + noiseNs.Excitation),
                Math.Max(0, RestingInhibitionNs + evokedNs.Inhibition + noiseNs.Inhibition)
            )
        );
    }

    /// <summary>Lives through the interval that ends at a sample, and returns the pipette's mean current in it, or its voltage.</summary>
    public double Step(long sample, AmplifierMode mode, double command)
    {
        var ms = sample * stepMs;
        while (synapses.TryPeek(out var next) && next.FromMs <= ms)
            (_, nowNs.Excitation, nowNs.Inhibition) = synapses.Dequeue();
        while (spikesMs.TryPeek(out var next) && next <= ms)
        {
            if (spikesMs.Dequeue() is var start && mode == AmplifierMode.CellAttached)
                Fire(start);
        }
        if (mode == AmplifierMode.CellAttached)
            return (command * sealNs) + SpikeCurrent(ms - lastSpikeMs);
        if (mode == AmplifierMode.VoltageClamp)
            return accessNs * (command - Relax(accessNs, accessNs * command));
        if (ms - lastSpikeMs is < SpikeMs and var since)
            return membraneMv =
                since < SpikeRiseMs
                    ? double.Lerp(ThresholdMv, PeakMv, since / SpikeRiseMs)
                    : ResetMv + ((PeakMv - ResetMv) * Math.Exp((SpikeRiseMs - since) / 0.3));
        Relax(0, mode == AmplifierMode.IZero ? 0 : command);
        if (membraneMv >= ThresholdMv)
            Fire(ms);
        return membraneMv;
    }

    private void Fire(double ms)
    {
        // Sodium channels have not all recovered early in a burst.
        spikeScale = 1 - (0.5 * Math.Exp((lastSpikeMs - ms) / 6));
        lastSpikeMs = ms;
        Spikes++;
    }

    private double SpikeCurrent(double sinceMs)
    {
        double Bump(double atMs, double sdMs) => Math.Exp(-0.5 * Math.Pow((sinceMs - atMs) / sdMs, 2));
        return sinceMs > 2.5 ? 0 : spikeScale * spikePa * ((0.35 * Bump(1.2, 0.35)) - Bump(0.6, 0.17));
    }

    /// <summary>Moves the membrane exactly, for conductances that are constant over the step. Returns its mean voltage.</summary>
    private double Relax(double pipetteNs, double pipettePa)
    {
        var totalNs = leakNs + sealNs + nowNs.Excitation + nowNs.Inhibition + pipetteNs;
        var finalMv =
            ((leakNs * LeakMv) + (nowNs.Excitation * ExcitationMv) + (nowNs.Inhibition * InhibitionMv) + pipettePa)
            / totalNs;
        var timeConstants = stepMs * totalNs / capacitancePf;
        var changeMv = (finalMv - membraneMv) * (1 - Math.Exp(-timeConstants));
        membraneMv += changeMv;
        return finalMv - (changeMv / timeConstants);
    }

    private double Wander(double ns)
    {
        const double kept = 1 - (RetinaStepMs / SynapticNoiseMs);
        return (kept * ns) + (SynapticNoiseNs * Math.Sqrt(1 - (kept * kept)) * random.Gaussian());
    }
}
