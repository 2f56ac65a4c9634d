namespace Rig.Core.Devices;

/// <summary>What a channel carries, which decides what Rig does with it besides recording it.</summary>
public enum ChannelRole
{
    /// <summary>An extracellular electrode of an array, on which Rig detects spikes.</summary>
    Electrode,

    /// <summary>The output of a patch amplifier, in volts. The rig file gives its scale in pA or mV.</summary>
    Amplifier,

    /// <summary>The photodiode that watches the frame marker, from which frames get their times.</summary>
    Photodiode,

    /// <summary>Up to 16 TTL lines. Bit n of a sample is line n, and is 1 while that line is high.</summary>
    Digital,

    /// <summary>Any other signal, such as the bath's temperature. It is recorded but not analysed.</summary>
    Auxiliary,
}
