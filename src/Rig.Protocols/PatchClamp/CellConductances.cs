namespace Rig.Experiments.Protocols;

/// <summary>What light added to one cell's conductances.</summary>
/// <param name="Amplifier">The name of the cell's amplifier.</param>
/// <param name="AccessMohm">The series resistance in MΩ for which they were corrected.</param>
/// <param name="StepMs">The time between values. The first value is at the stimulus's onset.</param>
/// <param name="ExcitationNs">A row for each trial, in nS from that trial's baseline.</param>
/// <param name="InhibitionNs">The same for inhibition.</param>
public sealed record CellConductances(
    string Amplifier,
    double AccessMohm,
    double StepMs,
    double[][] ExcitationNs,
    double[][] InhibitionNs
);
