namespace Rig.Models.Fields;

/// <summary>The check and lag at which a spike-triggered average is furthest from zero.</summary>
/// <param name="Lag">The number of frames before the spike.</param>
/// <param name="Row">The check's row in the average's grid.</param>
/// <param name="Column">The check's column in the average's grid.</param>
/// <param name="Z">
/// The value in standard deviations of the noise, with its sign. It is 0 if there are no spikes.
/// </param>
internal readonly record struct StaPeak(int Lag, int Row, int Column, double Z);
