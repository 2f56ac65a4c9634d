using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Protocols;

/// <summary>The parameters that fix the random values of a protocol's noise.</summary>
/// <remarks>
/// The noise protocols have different base types, so they cannot inherit these parameters. Each declares them with the
/// descriptions in <see cref="NoiseSettings"/>, and applies them with <see cref="NoiseSettings.SeededBy"/>.
/// </remarks>
internal interface INoiseSettings
{
    /// <summary>
    /// The random generator that turns a seed into values. Choose <see cref="NoiseGenerator.Ran1"/> to show the same
    /// noise as a published data set that used it.
    /// </summary>
    NoiseGenerator Generator { get; }

    /// <summary>
    /// The seed of the running noise, which never repeats. Null draws one from the run's seed. Either way the seed is
    /// stored with the epoch, so the noise can be made again.
    /// </summary>
    long? NoiseSeed { get; }

    /// <summary>
    /// The seed of the frozen block, which is the same each time that it is shown. Null draws one from the run's seed.
    /// Give a number to show the same block in several steps or runs.
    /// </summary>
    long? FrozenSeed { get; }
}
