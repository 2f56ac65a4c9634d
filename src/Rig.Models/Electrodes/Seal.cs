namespace Rig.Models.Electrodes;

/// <summary>What the test pulses of a seal test show about a pipette and the cell behind it.</summary>
/// <param name="TotalMohm">
/// The resistance to steady current, in MΩ. On an intact cell it is that of the seal. In a whole-cell recording it is
/// the access resistance plus the input resistance.
/// </param>
/// <param name="HoldingPa">The current between pulses, in pA.</param>
public sealed record Seal(Estimate TotalMohm, double HoldingPa)
{
    /// <summary>The resistance from the pipette to the inside of the cell, in MΩ. Null unless whole-cell.</summary>
    public Estimate? AccessMohm { get; init; }

    /// <summary>The resistance of the cell's membrane, in MΩ. Null unless whole-cell.</summary>
    public Estimate? InputMohm { get; init; }

    /// <summary>The capacitance of the cell's membrane, in pF. Null unless whole-cell.</summary>
    public Estimate? CapacitancePf { get; init; }
}
