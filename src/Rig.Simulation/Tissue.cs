using Rig.Simulation.Patch;
using Rig.Simulation.Retina;

namespace Rig.Simulation;

/// <summary>All that changes when a virtual rig moves on to other cells.</summary>
/// <param name="Seed">The seed from which the cells were drawn.</param>
/// <param name="Cells">The cells as the amplifier sees them.</param>
/// <param name="Retina">How they answer light.</param>
/// <param name="Light">The light on its way to them.</param>
internal sealed record Tissue(long Seed, RecordedCells Cells, VirtualRetina Retina, RetinaLight Light)
{
    /// <summary>What the cells really are.</summary>
    public List<TrueCell> Describe() => [.. Retina.Cells.Select(DescribeCell)];

    private TrueCell DescribeCell(GanglionCell cell, int index)
    {
        var patchedCell = (Cells as PatchedCells)?.Models[index];
        var polarity = cell.IsOn ? "on" : "off";
        var spikeCount = patchedCell?.SpikeCount ?? cell.SpikeCount;
        return new TrueCell(cell.Position.X, cell.Position.Y, cell.Kind, polarity, cell.DiameterUm, spikeCount)
        {
            AngleDeg = cell.AngleDeg,
            Patch = patchedCell?.Truth,
        };
    }
}
