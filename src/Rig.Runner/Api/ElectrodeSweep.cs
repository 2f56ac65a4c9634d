namespace Rig.Experiments.Electrodes;

/// <summary>What an amplifier measured during a command. Time 0 is the command's first sample.</summary>
/// <param name="Trace">The current in pA or the voltage in mV; empty in a preview.</param>
/// <param name="SpikeTimes">The cell's spikes, in seconds.</param>
public sealed record ElectrodeSweep(Trace Trace, IReadOnlyList<double> SpikeTimes)
{
    /// <summary>Samples were lost during it, so its trace and its spikes cannot be trusted.</summary>
    public bool HasGap { get; init; }
}
