namespace Rig.Core.Rigs;

/// <summary>What a patch amplifier is doing. The numbers are stored in recordings.</summary>
public enum AmplifierMode
{
    /// <summary>Voltage clamp at 0 mV on an intact cell, whose spikes show as currents.</summary>
    CellAttached = 0,
    VoltageClamp = 1,
    CurrentClamp = 2,

    /// <summary>Follows the voltage, and ignores its command input.</summary>
    IZero = 3,
}

public static class AmplifierModes
{
    /// <summary>It is commanded in mV and measures pA; otherwise it is the other way round.</summary>
    public static bool ClampsVoltage(this AmplifierMode mode) =>
        mode is AmplifierMode.CellAttached or AmplifierMode.VoltageClamp;

    public static string InputUnits(this AmplifierMode mode) => mode.ClampsVoltage() ? "pA" : "mV";

    public static string CommandUnits(this AmplifierMode mode) => mode.ClampsVoltage() ? "mV" : "pA";
}

/// <summary>A source whose amplifiers Rig can switch itself. Any other needs the operator.</summary>
public interface IAmplifierSwitch
{
    void SetMode(int amplifier, AmplifierMode mode);
}
