using Rig.Core;

namespace Rig.Simulation;

/// <summary>The cells of one piece of tissue, as an amplifier sees them.</summary>
/// <param name="Somata">
/// Where each cell's body lies, relative to the tissue's centre. The retina gets a cell for each.
/// </param>
internal abstract record RecordedCells(IReadOnlyList<PointUm> Somata);
