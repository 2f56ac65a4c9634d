using MathNet.Numerics.LinearRegression;

namespace Rig.Models.Electrodes;

/// <summary>
/// An access resistance in series with a membrane, which is a resistance and a capacitance in parallel.
/// </summary>
/// <remarks>
/// A voltage step drives a transient current that decays exponentially to a steady one. Per mV of the step, the steady
/// current is the total conductance Gt, and the transient starts from the access conductance Ga. Its charge is
/// therefore Q = τ (Ga − Gt), where τ is its time constant, and the capacitance is τ Ga² / (Ga − Gt). Ga is found from
/// Q and τ, and not from the transient's peak, which the amplifier's filter blunts.
/// </remarks>
/// <param name="TotalNs">The conductance for steady current, in nS.</param>
/// <param name="AccessNs">The access conductance in nS, or NaN if the transient could not be measured.</param>
/// <param name="CapacitancePf">The membrane's capacitance in pF, or NaN if the transient could not be measured.</param>
internal readonly record struct PipetteCircuit(double TotalNs, double AccessNs, double CapacitancePf)
{
    // A conductance of 1 nS is a resistance of 1,000 MΩ.
    private const double MohmTimesNs = 1000;

    // The decay is measured from below the filter's rounded peak, down to where noise begins to matter.
    private const double DecayStartShareOfPeak = 0.8;
    private const double DecayEndShareOfPeak = 0.1;
    private const int MinDecaySamples = 2;

    /// <summary>The access resistance plus the input resistance, in MΩ.</summary>
    public double TotalMohm => MohmTimesNs / TotalNs;

    /// <summary>The access resistance, in MΩ.</summary>
    public double AccessMohm => MohmTimesNs / AccessNs;

    /// <summary>The resistance of the membrane, in MΩ.</summary>
    public double InputMohm => TotalMohm - AccessMohm;

    /// <summary>Finds the circuit from the response to a voltage step.</summary>
    /// <param name="responseNs">
    /// The current per mV of the step, less half of its steady value. Its second half is taken to be steady.
    /// </param>
    /// <param name="sampleMs">The time from one sample to the next, in ms.</param>
    public static PipetteCircuit FromStepResponse(double[] responseNs, double sampleMs)
    {
        var halfway = responseNs.Length / 2;
        var steadyNs = responseNs[halfway..].Average();
        var totalNs = 2 * steadyNs;

        var transientNs = Array.ConvertAll(responseNs[..halfway], value => value - steadyNs);
        var peakNs = transientNs.Max();
        if (TimeConstantMs(transientNs, peakNs, sampleMs) is not double tauMs)
            return new PipetteCircuit(totalNs, AccessNs: double.NaN, CapacitancePf: double.NaN);

        // Until the step has passed through the filter there is no steady current, so what was subtracted is put back.
        var delaySamples = Array.FindIndex(transientNs, value => value > peakNs / 2);
        var chargePerMvPf = sampleMs * (transientNs.Sum() + (delaySamples * totalNs));

        var accessNs = (chargePerMvPf / tauMs) + totalNs;
        var capacitancePf = tauMs * accessNs * accessNs / (accessNs - totalNs);
        return new PipetteCircuit(totalNs, accessNs, capacitancePf);
    }

    /// <summary>
    /// The time constant of the decay, from a straight line through its logarithm. It is null if the decay is too fast
    /// to measure, or too slow to have ended well before the current is taken to be steady.
    /// </summary>
    private static double? TimeConstantMs(double[] transientNs, double peakNs, double sampleMs)
    {
        var start = Array.IndexOf(transientNs, peakNs) + 1;
        while (start < transientNs.Length && transientNs[start] > DecayStartShareOfPeak * peakNs)
            start++;
        var end = start;
        while (end < transientNs.Length && transientNs[end] > DecayEndShareOfPeak * peakNs)
            end++;

        var isTooFast = end - start < MinDecaySamples;
        var isTooSlow = end - 1 > transientNs.Length / 2;
        if (isTooFast || isTooSlow)
            return null;

        var samples = Enumerable.Range(start, end - start).Select(sample => (double)sample).ToArray();
        var logarithms = Array.ConvertAll(transientNs[start..end], Math.Log);
        var (_, slopePerSample) = SimpleRegression.Fit(samples, logarithms);
        return -sampleMs / slopePerSample;
    }
}
