using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>The <c>[ttl]</c> table of a rig file: what the acquisition device's digital lines are for.</summary>
public sealed record TtlDescription
{
    /// <summary>
    /// The photodiode's input line, counted from 0; null if it has none. The marker must then use
    /// <see cref="MarkerCode.Binary"/>.
    /// </summary>
    [Parameter("The input that carries the frame marker, instead of an analog channel.", min: 0, max: 15)]
    public int? MarkerLine { get; init; }

    /// <summary>The input line on which other equipment triggers Rig, counted from 0; null if there is none.</summary>
    [Parameter("The input whose rising edge starts an epoch that waits for a trigger.", min: 0, max: 15)]
    public int? TriggerLine { get; init; }

    /// <summary>
    /// The output line that marks epochs for other equipment, counted from 0; null if there is none. It goes low
    /// briefly between epochs that follow with no gap, so that each has a rising edge.
    /// </summary>
    [Parameter("The output that is high during each epoch.", min: 0, max: 31)]
    public int? EpochLine { get; init; }
}
