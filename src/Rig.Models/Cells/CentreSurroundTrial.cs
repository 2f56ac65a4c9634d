namespace Rig.Models.Cells;

/// <summary>One trial of noise in the centre, the surround or both. Its arrays share the same time bins.</summary>
/// <param name="Centre">The centre's contrast in each bin, or null if the centre was not stimulated.</param>
/// <param name="Surround">The surround's contrast in each bin, or null if the surround was not stimulated.</param>
/// <param name="Response">The cell's response in each bin, in any unit.</param>
public sealed record CentreSurroundTrial(double[]? Centre, double[]? Surround, double[] Response);
