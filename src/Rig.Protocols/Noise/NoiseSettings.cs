using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Describes and applies the parameters of <see cref="INoiseSettings"/>.</summary>
internal static class NoiseSettings
{
    /// <summary>What the user is told about <see cref="INoiseSettings.Generator"/>.</summary>
    public const string GeneratorHelp = "Counter-based, or ran1 to match published data.";

    /// <summary>What the user is told about <see cref="INoiseSettings.NoiseSeed"/>.</summary>
    public const string NoiseSeedHelp = "Seed of the noise; drawn from the run's seed if left out.";

    /// <summary>What the user is told about <see cref="INoiseSettings.FrozenSeed"/>.</summary>
    public const string FrozenSeedHelp = "Seed of the frozen block; drawn from the run's seed if left out.";

    /// <summary>A copy of the noise that takes its values from a protocol's generator and seeds.</summary>
    public static Checks SeededBy(this Checks noise, INoiseSettings settings) =>
        noise with
        {
            Generator = settings.Generator,
            Seed = settings.NoiseSeed,
            FrozenSeed = settings.FrozenSeed,
        };
}
