namespace Rig.Core.Devices;

/// <summary>What an analog output does for a while instead of holding, such as a voltage step.</summary>
/// <remarks>
/// Use <see cref="Waveform"/> for values that are known beforehand, and derive from this class to compute them as the
/// samples go by. Give a signal to <see cref="OutputSchedule.Play"/> only once. The device's real-time thread then
/// plays it, and any thread may follow its progress through <see cref="StartSample"/>, <see cref="Ended"/> and
/// <see cref="Fault"/>.
/// </remarks>
/// <param name="samples">How long the signal lasts, in samples of the device. It should be at least 1.</param>
public abstract class OutputSignal(long samples)
{
    private const long NotStarted = -1;

    private long startSample = NotStarted;
    private volatile bool ended;
    private volatile string? fault;

    /// <summary>How long the signal lasts if nothing cuts it short, in samples of the device.</summary>
    public long Samples => samples;

    /// <summary>The sample index at which its first value is put out; null until the device has taken that.</summary>
    public long? StartSample
    {
        get
        {
            var start = Volatile.Read(ref startSample);
            return start >= 0 ? start : null;
        }
    }

    /// <summary>
    /// Whether the device has taken the last value, or the signal was cut short. A buffered device takes each value
    /// some time before it puts it out.
    /// </summary>
    public bool Ended => ended;

    /// <summary>Why the signal was cut short, such as "it was stopped"; null if it was not.</summary>
    public string? Fault => fault;

    /// <summary>
    /// Whether each value depends on the inputs just read, as in a dynamic clamp. Only a device in single-point mode
    /// can play such a signal.
    /// </summary>
    public virtual bool NeedsInputs => false;

    /// <summary>
    /// Computes one value. It is called on the real-time thread for each sample in turn, and must not allocate, lock or
    /// throw.
    /// </summary>
    /// <param name="index">The sample within this signal, from 0 to <see cref="Samples"/> − 1.</param>
    /// <param name="inputVolts">
    /// The analog inputs just read, in volts and by channel. It is empty unless the device is in single-point mode.
    /// </param>
    /// <returns>
    /// Volts at the device's output, which are then clamped to the output's limits. NaN gives the holding value.
    /// </returns>
    protected internal abstract double Volts(long index, ReadOnlySpan<double> inputVolts);

    /// <summary>
    /// Is called on the real-time thread for each tick that a device in single-point mode was late for. By default a
    /// signal that needs inputs ends at the first such tick, and any other goes on.
    /// </summary>
    /// <returns>False to end the signal with a fault.</returns>
    protected internal virtual bool SurvivesLateTick() => !NeedsInputs;

    internal void Begin(long sample) => Volatile.Write(ref startSample, sample);

    internal void End(string? reason)
    {
        // In this order, so that a thread which sees the end also sees the fault.
        fault = reason;
        ended = true;
    }
}
