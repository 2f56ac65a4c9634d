namespace Rig.Core.Rigs;

/// <summary>What a patch amplifier is doing. The numbers are stored in recordings, and must not change.</summary>
public enum AmplifierMode
{
    /// <summary>Voltage clamp at 0 mV on an intact cell, whose spikes show as currents.</summary>
    CellAttached = 0,

    /// <summary>The amplifier holds a commanded voltage in mV, and measures the current in pA.</summary>
    VoltageClamp = 1,

    /// <summary>The amplifier injects a commanded current in pA, and measures the voltage in mV.</summary>
    CurrentClamp = 2,

    /// <summary>I = 0: the amplifier measures the voltage in mV, and ignores its command input.</summary>
    IZero = 3,
}
