namespace Rig.Experiments.Analyses;

/// <summary>How much of the variance of a unit's PSTH one model explains, in each of the chirp's sweeps.</summary>
/// <param name="FrequencySweepR2">R² during the frequency sweep; null if the PSTH is constant there.</param>
/// <param name="ContrastSweepR2">R² during the contrast ramp; null if the PSTH is constant there.</param>
internal sealed record SweepScores(double? FrequencySweepR2, double? ContrastSweepR2);
