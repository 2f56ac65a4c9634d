using Rig.Core;

namespace Rig.Simulation;

/// <summary>The cells of one piece of tissue, as an amplifier sees them.</summary>
/// <param name="Somata">
/// Where each cell's body lies, relative to the tissue's centre. The retina gets a cell for each.
/// </param>
internal abstract record RecordedCells(IReadOnlyList<PointUm> Somata)
{
    /// <summary>The type of each cell if they lie in mosaics, or null if the retina is to deal out the types.</summary>
    public IReadOnlyList<CellType>? Types { get; init; }

    /// <summary>Adds what the amplifier knows about a cell to what the retina knows.</summary>
    public abstract TrueCell Describe(int cell, TrueCell fromRetina);
}
