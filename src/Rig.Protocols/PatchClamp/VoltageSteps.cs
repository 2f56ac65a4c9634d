using Rig.Core.Rigs;
using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <summary>Measures the current-voltage relation of a cell in voltage clamp.</summary>
[Protocol("voltage-steps", "Steps a voltage-clamped cell to each potential, and plots the steady current.")]
public sealed record VoltageSteps : CommandSteps
{
    /// <summary>The command of each step, in mV.</summary>
    [Parameter("The potentials themselves, not their distance from the holding potential.", -1000, 1000)]
    public IReadOnlyList<double> LevelsMv { get; init; } = [-90, -75, -60, -45, -30, -15, 0];

    /// <inheritdoc/>
    protected override Task<StepResponses> Run(Experiment rig) => Run(rig, AmplifierMode.VoltageClamp, LevelsMv);
}
