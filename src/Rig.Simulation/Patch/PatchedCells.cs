using Rig.Core;

namespace Rig.Simulation.Patch;

/// <summary>The cells under the pipettes, in the order of their amplifiers.</summary>
/// <param name="Somata">Where each cell's body lies, relative to the tissue's centre.</param>
/// <param name="Models">Each cell's electrical model.</param>
internal sealed record PatchedCells(IReadOnlyList<PointUm> Somata, PatchedCell[] Models) : RecordedCells(Somata)
{
    /// <inheritdoc/>
    public override TrueCell Describe(int cell, TrueCell fromRetina) =>
        fromRetina with
        {
            Spikes = Models[cell].SpikeCount,
            SpikeSamples = Models[cell].SpikeSamples,
            TroughSd = Models[cell].TroughSd,
            Patch = Models[cell].Truth,
        };
}
