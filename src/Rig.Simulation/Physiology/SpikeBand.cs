namespace Rig.Simulation.Physiology;

/// <summary>Measures waveforms and noise as they are after a band-pass from 300 to 3000 Hz.</summary>
/// <remarks>
/// The filter is a second-order Butterworth high-pass and low-pass in series, run forwards, as in Rig's detector. The
/// simulator has its own, so that its truth does not rest on the code that it is there to test.
/// </remarks>
internal sealed class SpikeBand(double sampleRateHz)
{
    private const double LowCutHz = 300;
    private const double HighCutHz = 3000;

    // At a low sample rate the upper cut-off must stay below the Nyquist frequency.
    private const double MaxCutShare = 0.45;
    private const double RingingSeconds = 0.02;

    private readonly Section highPass = Section.Design(LowCutHz / sampleRateHz, isHighPass: true);
    private readonly Section lowPass = Section.Design(
        Math.Min(MaxCutShare, HighCutHz / sampleRateHz),
        isHighPass: false
    );

    /// <summary>Filters a waveform in place, starting from rest.</summary>
    public void Filter(Span<double> samples)
    {
        highPass.Filter(samples);
        lowPass.Filter(samples);
    }

    /// <summary>Returns the depth of a waveform's trough after filtering, which it does in place.</summary>
    public double Trough(Span<double> samples)
    {
        Filter(samples);
        var lowest = 0.0;
        foreach (var sample in samples)
            lowest = Math.Min(lowest, sample);
        return -lowest;
    }

    /// <summary>Returns the SD after filtering of the noise x[t] = keptShare × x[t−1] + a standard normal.</summary>
    public double NoiseSd(double keptShare)
    {
        var impulseResponse = new double[(int)(RingingSeconds * sampleRateHz)];
        for (var i = 0; i < impulseResponse.Length; i++)
            impulseResponse[i] = Math.Pow(keptShare, i);
        Filter(impulseResponse);
        return Math.Sqrt(impulseResponse.Sum(value => value * value));
    }

    /// <summary>A second-order filter whose weights on the input are Outer, Middle and Outer again.</summary>
    private readonly record struct Section(double Outer, double Middle, double Feedback1, double Feedback2)
    {
        public static Section Design(double cyclesPerSample, bool isHighPass)
        {
            var k = Math.Tan(Math.PI * cyclesPerSample);
            var damping = Math.Sqrt(2) * k;
            var scale = 1 / (1 + damping + (k * k));
            var outer = isHighPass ? scale : k * k * scale;
            var middle = isHighPass ? -2 * outer : 2 * outer;
            return new Section(outer, middle, 2 * (1 - (k * k)) * scale, (damping - 1 - (k * k)) * scale);
        }

        public void Filter(Span<double> samples)
        {
            var next = 0.0;
            var afterNext = 0.0;
            foreach (ref var sample in samples)
            {
                var output = (Outer * sample) + next;
                next = (Middle * sample) + (Feedback1 * output) + afterNext;
                afterNext = (Outer * sample) + (Feedback2 * output);
                sample = output;
            }
        }
    }
}
