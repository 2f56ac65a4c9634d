using Rig.Core.Rigs;
using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <summary>Measures the voltage and the firing of a cell in current clamp against the injected current.</summary>
[Protocol("current-steps", "Injects each current into a current-clamped cell, and plots its voltage and spikes.")]
public sealed record CurrentSteps : CommandSteps
{
    /// <summary>The command of each step, in pA. A positive current depolarises the cell.</summary>
    [Parameter("The currents themselves, not their distance from the holding current.", -100_000, 100_000)]
    public IReadOnlyList<double> LevelsPa { get; init; } = [-100, -50, 0, 50, 100, 150, 200];

    /// <inheritdoc/>
    protected override Task<StepResponses> Run(Experiment rig) => Run(rig, AmplifierMode.CurrentClamp, LevelsPa);
}
