using Rig.Models.Fields;
using Rig.Stimuli.Noise;
using Rig.Stimuli.Scenes;

namespace Rig.Cli.Bench;

/// <summary>The stimulus of the benchmarks that map receptive fields.</summary>
internal static class BinaryNoise
{
    /// <summary>Black and white checks on a grid, with no frozen part. The seed is always the same.</summary>
    public static NoiseSequence On(CheckGrid grid)
    {
        var pattern = new NoisePattern(
            grid.Columns,
            grid.Rows,
            grid.CheckUm,
            CellsPerCheck: 1,
            Hold: 2,
            NoiseDistribution.Binary,
            NoiseGenerator.Counter,
            Seed: 1,
            RunningUpdates: 0,
            FrozenUpdates: 0,
            FrozenSeed: 0
        );
        return new NoiseSequence(pattern);
    }
}
