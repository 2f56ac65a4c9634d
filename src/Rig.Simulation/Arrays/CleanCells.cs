using Rig.Core;

namespace Rig.Simulation.Arrays;

/// <summary>A piece of clean tissue on an array.</summary>
/// <param name="Somata">Where each cell's body lies, relative to the tissue's centre.</param>
/// <param name="Footprints">The waveforms that each cell leaves on the electrodes.</param>
/// <param name="NoiseUv">The SD of the noise after the band-pass.</param>
internal sealed record CleanCells(IReadOnlyList<PointUm> Somata, SpikeFootprint[] Footprints, double NoiseUv)
    : RecordedCells(Somata)
{
    /// <summary>The true spikes of each cell, or null if they are not kept.</summary>
    public List<long>[]? SpikeSamples { get; init; }

    /// <inheritdoc/>
    public override TrueCell Describe(int cell, TrueCell fromRetina) =>
        fromRetina with
        {
            TroughSd = NoiseUv > 0 ? Footprints[cell].TroughUv / NoiseUv : null,
            Channel = Footprints[cell].BestChannel,
            SpikeSamples = SpikeSamples?[cell],
        };
}
