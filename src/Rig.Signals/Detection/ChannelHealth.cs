namespace Rig.Signals.Detection;

/// <summary>A channel that is not good gives no spikes and stays out of the common reference, until it recovers.</summary>
internal enum ChannelHealth
{
    Good,

    /// <summary>Its voltage is flat.</summary>
    Dead,

    /// <summary>It has lately reached the limit of the converter.</summary>
    Saturated,
}
