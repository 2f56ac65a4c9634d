namespace Rig.Experiments.Protocols;

/// <summary>The result of <see cref="ImageAgainstDisc"/>. Each cell's nonlinearity index is stored as a fit.</summary>
/// <param name="Cells">The number of cells that were shown image patches.</param>
/// <param name="Groups">The number of groups that they formed. The cells of a group shared their trials.</param>
public sealed record CellsTested(int Cells, int Groups);
