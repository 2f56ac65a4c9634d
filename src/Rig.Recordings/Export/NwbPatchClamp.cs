using PureHDF;
using Rig.Core.Rigs;
using Rig.Recordings.Log;

namespace Rig.Recordings.Export;

/// <summary>Makes the NWB series for what a patch-clamp amplifier recorded, and for what it played.</summary>
internal static class NwbPatchClamp
{
    // Rig works in pA and mV, and NWB in amperes and volts.
    private static readonly Quantity Current = new(SiUnit: "amperes", SiPerRigUnit: 1e-12);
    private static readonly Quantity Voltage = new(SiUnit: "volts", SiPerRigUnit: 1e-3);

    /// <summary>Returns the name of an amplifier's electrode in <c>/general/intracellular_ephys</c>.</summary>
    public static string ElectrodeName(AmplifierState state) => $"amplifier_{state.Unit}";

    /// <summary>Makes a series, still without times, of what an amplifier recorded.</summary>
    /// <param name="state">The amplifier's state throughout the series. Its mode must be known.</param>
    /// <param name="data">The raw samples, in steps of the converter.</param>
    /// <param name="voltsPerStep">The voltage at the converter's input that one step stands for.</param>
    public static H5Group ResponseSeries(AmplifierState state, H5Dataset data, double voltsPerStep)
    {
        var mode = state.Mode!.Value;
        var type = mode.ClampsVoltage() ? "VoltageClampSeries" : "CurrentClampSeries";
        var description = $"{Core.Settings.Parameter.Format(mode)}, holding {state.Holding} {mode.CommandUnits()}";

        var measured = Measured(mode);
        var siPerStep = state.InputPerVolt * voltsPerStep * measured.SiPerRigUnit;
        var series = NwbObjects.Series(type, description, data, siPerStep, measured.SiUnit);
        return WithAmplifier(series, state);
    }

    /// <summary>Makes a series, still without times, of a command that an amplifier played.</summary>
    /// <param name="state">The amplifier's state when it played the command. Its mode must be known.</param>
    /// <param name="data">The command, in mV or pA.</param>
    /// <param name="description">What the series holds, for whoever reads the file.</param>
    public static H5Group CommandSeries(AmplifierState state, H5Dataset data, string description)
    {
        var mode = state.Mode!.Value;
        var type = mode.ClampsVoltage() ? "VoltageClampStimulusSeries" : "CurrentClampStimulusSeries";

        var commanded = Commanded(mode);
        var series = NwbObjects.Series(type, description, data, commanded.SiPerRigUnit, commanded.SiUnit);
        return WithAmplifier(series, state);
    }

    private static Quantity Measured(AmplifierMode mode) => mode.ClampsVoltage() ? Current : Voltage;

    private static Quantity Commanded(AmplifierMode mode) => mode.ClampsVoltage() ? Voltage : Current;

    private static H5Group WithAmplifier(H5Group series, AmplifierState state)
    {
        // The gain is in volts of output for each ampere or volt at the pipette.
        var siPerVolt = state.InputPerVolt * Measured(state.Mode!.Value).SiPerRigUnit;
        series["electrode"] = new H5SoftLink($"/general/intracellular_ephys/{ElectrodeName(state)}");
        series["gain"] = new H5Dataset(1 / siPerVolt);
        return series.WithAttribute("stimulus_description", "See the trials, and the commands under stimulus.");
    }

    /// <summary>A current or a voltage: its SI unit, and what one pA or mV is in that unit.</summary>
    private sealed record Quantity(string SiUnit, double SiPerRigUnit);
}
