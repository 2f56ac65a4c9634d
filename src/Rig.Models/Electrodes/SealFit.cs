using MathNet.Numerics.Statistics;

namespace Rig.Models.Electrodes;

/// <summary>Measures a seal, or a cell's access resistance and membrane, from the current during test pulses.</summary>
/// <remarks>
/// The responses to the start and the end of a pulse mirror each other, so their difference is free of the holding
/// current. These differences are averaged over the pulses. The steady part gives the total resistance. The charge and
/// decay of the transient give the access resistance and the capacitance. Errors come from a jackknife, which repeats
/// the measurement with each pulse left out in turn.
/// </remarks>
public static class SealFit
{
    private const int MinPulses = 3;
    private const int MinPulseSamples = 20;
    private const double MillisecondsPerSecond = 1000;

    /// <summary>Analyses a train of at least three pulses. An incomplete cycle at the end is ignored.</summary>
    /// <param name="currentPa">
    /// The current in pA, from the start of a pulse. Each cycle is the pulse and then as long at the holding potential.
    /// </param>
    /// <param name="pulseSamples">The length of one pulse, which must be at least 20 samples.</param>
    /// <param name="pulseMv">The height of the pulse from the holding potential, in mV, with its sign.</param>
    /// <param name="sampleRateHz">The rate at which the current was sampled, in Hz.</param>
    /// <param name="wholeCell">
    /// True to measure the access resistance and the membrane too. The fit is then good only if a transient shows.
    /// </param>
    public static Fit<Seal> Of(
        ReadOnlySpan<float> currentPa,
        int pulseSamples,
        double pulseMv,
        double sampleRateHz,
        bool wholeCell
    )
    {
        var cycleSamples = 2 * pulseSamples;
        if (pulseSamples < MinPulseSamples || currentPa.Length / cycleSamples < MinPulses)
            return Fit.TooLittleData<Seal>($"it needs at least {MinPulses} pulses of {MinPulseSamples} samples");

        var pulses = currentPa.Length / cycleSamples;
        var responsesNs = new double[pulses][];
        var holdingPa = 0.0;
        for (var pulse = 0; pulse < pulses; pulse++)
        {
            var cyclePa = currentPa.Slice(pulse * cycleSamples, cycleSamples);
            responsesNs[pulse] = StepResponseNs(cyclePa, pulseSamples, pulseMv);

            var settledPa = cyclePa[^(pulseSamples / 2)..].ToArray().Average();
            holdingPa += settledPa / pulses;
        }

        var jackknife = new Jackknife(responsesNs, sampleMs: MillisecondsPerSecond / sampleRateHz);
        var conducts = jackknife.EstimateOf(circuit => circuit.TotalNs).Lower95 > 0;
        if (!conducts)
            return Fit.NoResponse<Seal>("the pulses drive no current that shows above the noise");

        var seal = new Seal(jackknife.EstimateOf(circuit => circuit.TotalMohm), holdingPa);
        return wholeCell ? WithMembrane(seal, jackknife) : Fit.Good(seal, $"seal {seal.TotalMohm.Value:0} MΩ");
    }

    /// <summary>
    /// Half the difference between the currents during and after a pulse, per mV. This is the response to a step, less
    /// half of its steady value.
    /// </summary>
    private static double[] StepResponseNs(ReadOnlySpan<float> cyclePa, int pulseSamples, double pulseMv)
    {
        var responseNs = new double[pulseSamples];
        for (var i = 0; i < pulseSamples; i++)
            responseNs[i] = (cyclePa[i] - cyclePa[pulseSamples + i]) / (2 * pulseMv);
        return responseNs;
    }

    private static Fit<Seal> WithMembrane(Seal seal, Jackknife jackknife)
    {
        var accessMohm = jackknife.EstimateOf(circuit => circuit.AccessMohm);
        var inputMohm = jackknife.EstimateOf(circuit => circuit.InputMohm);
        var capacitancePf = jackknife.EstimateOf(circuit => circuit.CapacitancePf);
        var showsMembrane = accessMohm.Lower95 > 0 && inputMohm.Value > 0 && capacitancePf.Lower95 > 0;
        if (!showsMembrane)
        {
            return Fit.TooLittleData<Seal>(
                $"{seal.TotalMohm.Value:0} MΩ in all, but no membrane's transient shows, "
                    + "or it is too fast or too slow for the pulses"
            );
        }

        var withMembrane = seal with { AccessMohm = accessMohm, InputMohm = inputMohm, CapacitancePf = capacitancePf };
        var reason = $"access {accessMohm.Value:0.0} MΩ, input {inputMohm.Value:0} MΩ, {capacitancePf.Value:0.0} pF";
        return Fit.Good(withMembrane, reason);
    }

    /// <summary>The circuit as found from all the pulses, and with each pulse left out in turn.</summary>
    private sealed class Jackknife
    {
        private readonly PipetteCircuit fromAll;
        private readonly PipetteCircuit[] withOneLeftOut;

        public Jackknife(double[][] responsesNs, double sampleMs)
        {
            var pulses = responsesNs.Length;
            var sumNs = new double[responsesNs[0].Length];
            foreach (var responseNs in responsesNs)
            {
                for (var i = 0; i < sumNs.Length; i++)
                    sumNs[i] += responseNs[i];
            }

            var meanNs = Array.ConvertAll(sumNs, sum => sum / pulses);
            fromAll = PipetteCircuit.FromStepResponse(meanNs, sampleMs);

            withOneLeftOut = new PipetteCircuit[pulses];
            for (var pulse = 0; pulse < pulses; pulse++)
            {
                var meanOfOthersNs = sumNs.Zip(responsesNs[pulse], (sum, leftOut) => (sum - leftOut) / (pulses - 1));
                withOneLeftOut[pulse] = PipetteCircuit.FromStepResponse([.. meanOfOthersNs], sampleMs);
            }
        }

        public Estimate EstimateOf(Func<PipetteCircuit, double> quantity)
        {
            var degreesOfFreedom = withOneLeftOut.Length - 1;
            var spread = withOneLeftOut.Select(quantity).PopulationStandardDeviation();
            var standardError = spread * Math.Sqrt(degreesOfFreedom);
            return new Estimate(quantity(fromAll), standardError) { DegreesOfFreedom = degreesOfFreedom };
        }
    }
}
