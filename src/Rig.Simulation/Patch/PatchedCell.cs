using Rig.Core.Generators;
using Rig.Core.Rigs;
using Rig.Simulation.Physiology;

namespace Rig.Simulation.Patch;

/// <summary>The electrical model of a ganglion cell with a patch pipette on it.</summary>
/// <remarks>
/// The cell is one compartment with a capacitance, a leak, excitation and inhibition. What the pipette measures depends
/// on the amplifier's mode. When cell-attached, it sees the current through the seal and the spikes that the retina
/// drew for the cell. In voltage clamp, it holds the membrane through the access resistance, and the cell does not
/// fire. In current clamp, the bridge is balanced, and the membrane integrates its input and fires at a threshold.
/// In realistic tissue a <see cref="RealisticPipette"/> gives the cell-attached spikes and the drift of the seal.
/// Units are mV, pA, nS, pF and ms, which fit together without factors: nS × mV = pA, and pF ÷ nS = ms.
/// </remarks>
internal sealed class PatchedCell
{
    /// <summary>The cut-off of the amplifier's first-order low-pass filter.</summary>
    public const double LowPassHz = 4000;

    private const double LeakReversalMv = -60;
    private const double ExcitationReversalMv = 0;
    private const double InhibitionReversalMv = -60;

    // An action potential in current clamp rises in a straight line, and then decays towards the reset voltage.
    private const double ThresholdMv = -47;
    private const double PeakMv = 25;
    private const double ResetMv = -58;
    private const double ActionPotentialMs = 2;
    private const double RiseMs = 0.4;
    private const double DecayTimeConstantMs = 0.3;

    // A cell-attached spike is a Gaussian trough of current, followed by a smaller positive rebound.
    private const double SpikeCurrentMs = 2.5;
    private const double TroughMs = 0.6;
    private const double TroughSdMs = 0.17;
    private const double ReboundMs = 1.2;
    private const double ReboundSdMs = 0.35;
    private const double ReboundShare = 0.35;

    // A spike that closely follows another is smaller, since not all sodium channels have recovered.
    private const double MaxAmplitudeLoss = 0.5;
    private const double AmplitudeRecoveryMs = 6;

    // A conductance in nS and its resistance in MΩ multiply to this.
    private const double NsTimesMohm = 1000;

    // A spike has died away in the band-pass after this long.
    private const double FilteredSpikeMs = 8;

    private readonly double sampleMs;
    private readonly double noisePa;
    private readonly double accessNs;
    private readonly double sealNs;
    private readonly double leakNs;
    private readonly double capacitancePf;
    private readonly double spikeAmplitudePa;
    private readonly Queue<double> comingSpikesMs = new(capacity: 64);
    private readonly List<long>? spikeSamples;

    // Null in clean tissue.
    private readonly RealisticPipette? pipette;

    private double membraneMv = LeakReversalMv;
    private double lastSpikeMs = double.NegativeInfinity;
    private double lastSpikeScale;

    /// <summary>Draws the properties of the cell and the pipette, except those that the settings give.</summary>
    public PatchedCell(SimulationSettings settings, double sampleRateHz, SeededRandom random)
    {
        sampleMs = 1000 / sampleRateHz;
        noisePa = settings.NoisePa;
        spikeSamples = settings.TrueSpikes ? [] : null;
        pipette = settings.IsRealistic ? new RealisticPipette(random.Fork("pipette")) : null;

        // These are drawn even if the settings give them, so that giving one value changes none of the others.
        var drawnAccessMohm = random.Uniform(low: 8, high: 14);
        var drawnSealMohm = random.Uniform(low: 1500, high: 4000);
        var drawnCapacitancePf = random.Uniform(low: 25, high: 45);
        accessNs = NsTimesMohm / (settings.AccessMohm ?? drawnAccessMohm);
        sealNs = NsTimesMohm / (settings.SealMohm ?? drawnSealMohm);
        capacitancePf = settings.CapacitancePf ?? drawnCapacitancePf;

        leakNs = random.Uniform(low: 4, high: 7);
        spikeAmplitudePa = random.Uniform(low: 80, high: 200);
        Synapses = new Synapses(random);
    }

    /// <summary>The cell's synaptic input, which must be told of each step of the retina.</summary>
    public Synapses Synapses { get; }

    /// <summary>The number of spikes that the pipette has seen, when cell-attached or in current clamp.</summary>
    public long SpikeCount { get; private set; }

    /// <inheritdoc cref="TrueCell.SpikeSamples"/>
    public IReadOnlyList<long>? SpikeSamples => spikeSamples;

    /// <inheritdoc cref="TrueCell.TroughSd"/>
    public double? TroughSd
    {
        get
        {
            // The amplifier's low-pass has the same gain for the spike and the noise, so that is left out of both.
            var keptShare = Math.Exp(-Math.Tau * LowPassHz * sampleMs / 1000);
            var spike = new double[(int)(FilteredSpikeMs / sampleMs)];
            for (var i = 1; i < spike.Length; i++)
            {
                var currentPa = pipette?.RestedSpikePa(i * sampleMs) ?? SpikeCurrentPa(i * sampleMs, scale: 1);
                spike[i] = currentPa + (keptShare * spike[i - 1]);
            }

            var band = new SpikeBand(sampleRateHz: 1000 / sampleMs);
            return noisePa > 0 ? band.Trough(spike) / (noisePa * band.NoiseSd(keptShare)) : null;
        }
    }

    /// <summary>The cell's true properties, for <c>truth.json</c>.</summary>
    public TruePatch Truth
    {
        get
        {
            var restingNs = leakNs + sealNs + Synapses.RestingExcitationNs + Synapses.RestingInhibitionNs;
            return new TruePatch(
                SealMohm: NsTimesMohm / sealNs,
                AccessMohm: NsTimesMohm / accessNs,
                InputMohm: NsTimesMohm / restingNs,
                CapacitancePf: capacitancePf,
                PeakExcitationNs: Synapses.PeakEvokedExcitationNs,
                PeakInhibitionNs: Synapses.PeakEvokedInhibitionNs
            );
        }
    }

    private double PresentSealNs => pipette is null ? sealNs : sealNs / pipette.SealShare;

    /// <summary>Queues a spike of the intact cell. It is dropped unless the pipette is then cell-attached.</summary>
    public void AddSpike(double seconds) => comingSpikesMs.Enqueue(1000 * seconds);

    /// <summary>Advances the cell through the interval that ends at a sample.</summary>
    /// <param name="sample">The sample's index. Samples must come in order.</param>
    /// <param name="mode">The amplifier's mode during the interval.</param>
    /// <param name="command">The command: mV if the mode clamps the voltage, and otherwise pA.</param>
    /// <returns>The pipette's current in pA if the mode clamps the voltage, and otherwise the voltage in mV.</returns>
    public double Step(long sample, AmplifierMode mode, double command)
    {
        var timeMs = sample * sampleMs;
        Synapses.AdvanceTo(timeMs);
        pipette?.AdvanceTo(timeMs);
        while (comingSpikesMs.TryPeek(out var spikeMs) && spikeMs <= timeMs)
        {
            comingSpikesMs.Dequeue();
            if (mode == AmplifierMode.CellAttached)
            {
                pipette?.Fire(spikeMs);
                Fire(spikeMs, msToExtreme: pipette?.TroughMs ?? TroughMs);
            }
        }

        return mode switch
        {
            AmplifierMode.CellAttached => (command * PresentSealNs) + CellAttachedPa(timeMs),
            AmplifierMode.VoltageClamp => StepVoltageClamp(commandMv: command),
            AmplifierMode.IZero => StepCurrentClamp(timeMs, commandPa: 0),
            _ => StepCurrentClamp(timeMs, commandPa: command),
        };
    }

    private static double ActionPotentialMv(double sinceSpikeMs)
    {
        if (sinceSpikeMs < RiseMs)
            return double.Lerp(ThresholdMv, PeakMv, sinceSpikeMs / RiseMs);

        var decay = Math.Exp((RiseMs - sinceSpikeMs) / DecayTimeConstantMs);
        return ResetMv + ((PeakMv - ResetMv) * decay);
    }

    /// <summary>Returns the mean current through the access resistance during the interval, in pA.</summary>
    private double StepVoltageClamp(double commandMv)
    {
        var meanMembraneMv = RelaxMembrane(pipetteNs: accessNs, pipettePa: accessNs * commandMv);
        return accessNs * (commandMv - meanMembraneMv);
    }

    /// <summary>Returns the membrane's voltage at the end of the interval, in mV.</summary>
    private double StepCurrentClamp(double timeMs, double commandPa)
    {
        var sinceSpikeMs = timeMs - lastSpikeMs;
        if (sinceSpikeMs < ActionPotentialMs)
        {
            membraneMv = ActionPotentialMv(sinceSpikeMs);
            return membraneMv;
        }

        RelaxMembrane(pipetteNs: 0, pipettePa: commandPa);
        if (membraneMv >= ThresholdMv)
            Fire(timeMs, msToExtreme: RiseMs);
        return membraneMv;
    }

    private void Fire(double timeMs, double msToExtreme)
    {
        lastSpikeScale = 1 - (MaxAmplitudeLoss * Math.Exp((lastSpikeMs - timeMs) / AmplitudeRecoveryMs));
        lastSpikeMs = timeMs;
        SpikeCount++;
        spikeSamples?.Add((long)Math.Round((timeMs + msToExtreme) / sampleMs));
    }

    private double CellAttachedPa(double timeMs) =>
        pipette?.CurrentPa(timeMs) ?? SpikeCurrentPa(timeMs - lastSpikeMs, lastSpikeScale);

    private double SpikeCurrentPa(double sinceSpikeMs, double scale)
    {
        if (sinceSpikeMs > SpikeCurrentMs)
            return 0;

        var trough = BellCurve.At(sinceSpikeMs, TroughMs, TroughSdMs);
        var rebound = BellCurve.At(sinceSpikeMs, ReboundMs, ReboundSdMs);
        return scale * spikeAmplitudePa * ((ReboundShare * rebound) - trough);
    }

    /// <summary>
    /// Moves the membrane's voltage towards its steady state for one sample. The conductances are constant for that
    /// long, so the exponential solution is exact.
    /// </summary>
    /// <param name="pipetteNs">The conductance that the pipette adds to the membrane's.</param>
    /// <param name="pipettePa">The current that the pipette would inject into a membrane at 0 mV.</param>
    /// <returns>The membrane's mean voltage during the sample, in mV.</returns>
    private double RelaxMembrane(double pipetteNs, double pipettePa)
    {
        // The seal leads to the bath at 0 mV, so it adds a conductance but no current of its own.
        var totalNs = leakNs + PresentSealNs + Synapses.ExcitationNs + Synapses.InhibitionNs + pipetteNs;
        var leakPa = leakNs * LeakReversalMv;
        var excitationPa = Synapses.ExcitationNs * ExcitationReversalMv;
        var inhibitionPa = Synapses.InhibitionNs * InhibitionReversalMv;
        var steadyMv = (leakPa + excitationPa + inhibitionPa + pipettePa) / totalNs;

        var elapsedTimeConstants = sampleMs * totalNs / capacitancePf;
        var changeMv = (steadyMv - membraneMv) * (1 - Math.Exp(-elapsedTimeConstants));
        membraneMv += changeMv;
        return steadyMv - (changeMv / elapsedTimeConstants);
    }
}
