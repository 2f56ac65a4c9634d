using System.Runtime.CompilerServices;

namespace Rig.Signals.Detection;

/// <summary>Filters a pipette's trace for spike detection, one sample at a time.</summary>
/// <remarks>
/// A second-order Butterworth high-pass removes the baseline and slow currents. An exponential average then smooths
/// traces that are sampled faster than 10 kHz, and leaves slower ones as they are.
/// </remarks>
internal sealed class PipetteFilter
{
    private const double HighPassHz = 300;

    /// <summary>The inverse of the time constant of the smoothing, which is 0.1 ms.</summary>
    private const double SmoothingRateHz = 10_000;

    private readonly ButterworthSection highPass;
    private readonly double smoothingWeight;

    // The high-pass's input and output, one and two samples ago.
    private double input1;
    private double input2;
    private double output1;
    private double output2;
    private double smoothed;

    /// <summary>Makes a filter that is at rest at zero.</summary>
    public PipetteFilter(double sampleRateHz)
    {
        var warpedCutOff = Math.Tan(Math.PI * HighPassHz / sampleRateHz);
        highPass = ButterworthSection.Design(warpedCutOff);
        smoothingWeight = Math.Min(1, SmoothingRateHz / sampleRateHz);
    }

    /// <summary>Acts as if the trace had always had this value, so that an offset makes no step.</summary>
    public void Restart(double value)
    {
        input1 = value;
        input2 = value;
        output1 = 0;
        output2 = 0;
        smoothed = 0;
    }

    /// <summary>Takes the next sample and returns its filtered value, in the same units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Next(double input)
    {
        var secondDifference = input - (2 * input1) + input2;
        var output =
            (highPass.Scale * secondDifference) + (highPass.Feedback1 * output1) + (highPass.Feedback2 * output2);

        input2 = input1;
        input1 = input;
        output2 = output1;
        output1 = output;

        smoothed += smoothingWeight * (output - smoothed);
        return smoothed;
    }
}
