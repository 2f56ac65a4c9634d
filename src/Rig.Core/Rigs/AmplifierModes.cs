namespace Rig.Core.Rigs;

/// <summary>What an amplifier measures and what it is commanded in, for each <see cref="AmplifierMode"/>.</summary>
public static class AmplifierModes
{
    /// <summary>True if the amplifier is commanded in mV and measures pA; false for the other way round.</summary>
    public static bool ClampsVoltage(this AmplifierMode mode) =>
        mode is AmplifierMode.CellAttached or AmplifierMode.VoltageClamp;

    /// <summary>The unit of what Rig records in this mode: <c>pA</c> or <c>mV</c>.</summary>
    public static string InputUnits(this AmplifierMode mode) => mode.ClampsVoltage() ? "pA" : "mV";

    /// <summary>The unit of what Rig commands in this mode: <c>mV</c> or <c>pA</c>.</summary>
    public static string CommandUnits(this AmplifierMode mode) => mode.ClampsVoltage() ? "mV" : "pA";
}
