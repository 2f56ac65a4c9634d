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
        var (centre, diameterUm) = cell.TrueField;
        var soma = Retina.Offset + Cells.Somata[index];
        var fromRetina = new TrueCell(
            centre.X,
            centre.Y,
            cell.Type.Kind,
            cell.Type.Polarity,
            diameterUm,
            cell.SpikeCount
        )
        {
            AngleDeg = cell.AngleDeg,
            Type = cell.Type.Name,
            Soma = new TrueSoma(soma.X, soma.Y),
        };
        return Cells.Describe(index, fromRetina);
    }
}
