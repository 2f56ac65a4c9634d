using Rig.Core.Generators;
using Rig.Core.Rigs;

namespace Rig.Simulation.Patch;

/// <summary>The electrical model of a ganglion cell with a patch pipette on it.</summary>
/// <remarks>
/// The cell is one compartment with a capacitance, a leak, excitation and inhibition. What the pipette measures depends
/// on the amplifier's mode. When cell-attached, it sees the current through the seal and the spikes that the retina
/// drew for the cell. In voltage clamp, it holds the membrane through the access resistance, and the cell does not
/// fire. In current clamp, the bridge is balanced, and the membrane integrates its input and fires at a threshold.
/// Units are mV, pA, nS, pF and ms, which fit together without factors: nS × mV = pA, and pF ÷ nS = ms.
/// </remarks>
internal sealed class PatchedCell
{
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

    private readonly double sampleMs;
    private readonly double accessNs;
    private readonly double sealNs;
    private readonly double leakNs;
    private readonly double capacitancePf;
    private readonly double spikeAmplitudePa;
    private readonly Queue<double> comingSpikesMs = new(capacity: 64);

    private double membraneMv = LeakReversalMv;
    private double lastSpikeMs = double.NegativeInfinity;
    private double lastSpikeScale;

    /// <summary>Draws the properties of the cell and the pipette, except those that the settings give.</summary>
    public PatchedCell(SimulationSettings settings, double sampleRateHz, SeededRandom random)
    {
        sampleMs = 1000 / sampleRateHz;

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
        while (comingSpikesMs.TryPeek(out var spikeMs) && spikeMs <= timeMs)
        {
            comingSpikesMs.Dequeue();
            if (mode == AmplifierMode.CellAttached)
                Fire(spikeMs);
        }

        return mode switch
        {
            AmplifierMode.CellAttached => (command * sealNs) + SpikeCurrentPa(timeMs - lastSpikeMs),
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
            Fire(timeMs);
        return membraneMv;
    }

    private void Fire(double timeMs)
    {
        lastSpikeScale = 1 - (MaxAmplitudeLoss * Math.Exp((lastSpikeMs - timeMs) / AmplitudeRecoveryMs));
        lastSpikeMs = timeMs;
        SpikeCount++;
    }

    private double SpikeCurrentPa(double sinceSpikeMs)
    {
        if (sinceSpikeMs > SpikeCurrentMs)
            return 0;

        var trough = BellCurve.At(sinceSpikeMs, TroughMs, TroughSdMs);
        var rebound = BellCurve.At(sinceSpikeMs, ReboundMs, ReboundSdMs);
        return lastSpikeScale * spikeAmplitudePa * ((ReboundShare * rebound) - trough);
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
        var totalNs = leakNs + sealNs + Synapses.ExcitationNs + Synapses.InhibitionNs + pipetteNs;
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
