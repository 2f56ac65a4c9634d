namespace Rig.Signals.Detection;

/// <summary>
/// Whether an electrode is working. A channel that is not good is set aside until it recovers: it gives no spikes and
/// stays out of the common reference.
/// </summary>
public enum ChannelHealth
{
    /// <summary>Its voltage varies, and stays within the range of the converter.</summary>
    Good,

    /// <summary>Its voltage is flat.</summary>
    Dead,

    /// <summary>It has lately reached the limit of the converter.</summary>
    Saturated,
}
