using Rig.Core.Rigs;
using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <summary>Changes the potential of a cell that is already voltage-clamped, and lets it settle.</summary>
[Protocol("holding-potential", "Holds a voltage-clamped cell at a potential for the steps that follow.")]
public sealed record HoldingPotential : AmplifierProtocol<AmplifierSet>
{
    /// <summary>The command in mV. It must be within the rig file's <c>limit_mv</c>.</summary>
    [Parameter("The potential: about −60 to see excitation, and 0 to see inhibition.", -1000, 1000)]
    public double HoldingMv { get; init; } = -60;

    /// <summary>The wait in seconds, during which the retina sees the background.</summary>
    [Parameter("How long the cell is left to settle before the next step.", 0, 3600)]
    public double SettleS { get; init; } = 1;

    /// <inheritdoc/>
    protected override async Task<AmplifierSet> Run(Experiment rig)
    {
        var amplifier = rig.Amplifier(Amplifier).Require(AmplifierMode.VoltageClamp);
        await amplifier.Hold(HoldingMv);
        await amplifier.Settle(SettleS);
        return new AmplifierSet(AmplifierMode.VoltageClamp, HoldingMv);
    }
}
