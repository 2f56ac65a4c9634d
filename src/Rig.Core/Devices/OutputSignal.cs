namespace Rig.Core.Devices;

/// <summary>What an analog output does for a while instead of holding.</summary>
/// <param name="samples">How long it lasts.</param>
public abstract class OutputSignal(long samples)
{
    private long startSample = -1;
    private volatile bool ended;
    private volatile string? fault;

    public long Samples => samples;

    /// <summary>The sample index of its first value, once the device has taken that.</summary>
    public long? StartSample => Volatile.Read(ref startSample) is >= 0 and var start ? start : null;

    /// <summary>The device has taken its last value, or it was cut short.</summary>
    public bool Ended => ended;

    /// <summary>Why it was cut short; null if it was not.</summary>
    public string? Fault => fault;

    /// <summary>Each value depends on the inputs just read, which only a device in single-point mode can offer.</summary>
    public virtual bool NeedsInputs => false;

    /// <summary>Called on the real-time thread for each sample in turn. It must not allocate, lock or throw.</summary>
    /// <param name="inputVolts">This tick's analog inputs, by channel; empty unless the device closes the loop.</param>
    protected internal abstract double Volts(long index, ReadOnlySpan<double> inputVolts);

    /// <summary>Told of each tick that the device missed. Returns false to end the signal.</summary>
    protected internal virtual bool SurvivesLateTick() => !NeedsInputs;

    internal void Begin(long sample) => Volatile.Write(ref startSample, sample);

    internal void End(string? reason)
    {
        fault = reason;
        ended = true;
    }
}

/// <summary>Fixed values in volts, one a sample, repeated if the signal is longer than they are.</summary>
public sealed class Waveform(double[] volts, long? samples = null) : OutputSignal(samples ?? volts.Length)
{
    protected internal override double Volts(long index, ReadOnlySpan<double> inputVolts) =>
        volts[index % volts.Length];
}
