namespace Rig.Core.Devices;

/// <summary>An output signal whose values are known beforehand.</summary>
/// <param name="volts">
/// One value for each sample, in volts at the device's output. The array must not be empty. It is not copied, so it
/// must not change while the signal plays.
/// </param>
/// <param name="samples">
/// How long the signal lasts; by default, as many samples as there are values. In a longer signal the values repeat.
/// </param>
public sealed class Waveform(double[] volts, long? samples = null) : OutputSignal(samples ?? volts.Length)
{
    /// <inheritdoc/>
    protected internal override double Volts(long index, ReadOnlySpan<double> inputVolts) =>
        volts[index % volts.Length];
}
