namespace Rig.Experiments.Electrodes;

/// <summary>What an amplifier measured during a command. Time 0 is the command's first sample.</summary>
/// <param name="Trace">The current in pA or the voltage in mV; empty in a preview.</param>
/// <param name="SpikeTimes">The cell's spikes, in seconds.</param>
public sealed record ElectrodeSweep(Trace Trace, IReadOnlyList<double> SpikeTimes)
{
    /// <summary>The cell's spikes, in seconds.</summary>
    /// <exception cref="InvalidOperationException">The cell is in whole-cell voltage clamp.</exception>
    public IReadOnlyList<double> SpikeTimes
    {
        get =>
            HasSpikes
                ? field
                : throw new InvalidOperationException(
                    "A cell in voltage-clamp mode has no spikes. Use Trace, which gives its current in pA."
                );
        init;
    } = SpikeTimes;

    /// <summary>Whether spikes were looked for, as they are unless the cell is in whole-cell voltage clamp.</summary>
    public bool HasSpikes { get; init; } = true;

    /// <summary>Samples were lost during it, so its trace and its spikes cannot be trusted.</summary>
    public bool HasGap { get; init; }

    /// <summary>The trace's length and units.</summary>
    public override string ToString() => $"{Trace.Values.Length} samples in {Trace.Units}";
}
