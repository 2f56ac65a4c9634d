using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <param name="Holding">In mV in voltage clamp, and in pA in current clamp.</param>
public sealed record AmplifierSet(AmplifierMode Mode, double Holding);

[Protocol(
    "set-amplifier",
    "Changes an amplifier's mode or holding value for the steps that follow. The command is 0 V while the mode changes."
)]
public sealed record SetAmplifier : AmplifierProtocol<AmplifierSet>
{
    [Parameter("The new mode; unchanged if left out.")]
    public AmplifierMode? Mode { get; init; }

    [Parameter("The holding potential, in voltage clamp; the rig file's if left out.", -1000, 1000)]
    public double? HoldingMv { get; init; }

    [Parameter("The holding current, in current clamp; the rig file's if left out.", -100_000, 100_000)]
    public double? HoldingPa { get; init; }

    protected override async Task<AmplifierSet> Run(Experiment rig)
    {
        var amplifier = rig.Amplifier(Amplifier);
        var mode = Mode
            ?? amplifier.Mode
            ?? throw new InputException(rig.Place, "the amplifier's mode is not known, so give one");
        if ((mode.ClampsVoltage() ? HoldingPa : HoldingMv) is not null)
            throw new InputException(
                rig.Place,
                $"the holding value in {Parameter.Format(mode)} mode is in {mode.CommandUnits()}"
            );
        await amplifier.SetMode(mode, HoldingMv ?? HoldingPa);
        return new AmplifierSet(mode, amplifier.Holding);
    }
}

[Protocol("holding-potential", "Holds a voltage-clamped cell at a potential for the steps that follow.")]
public sealed record HoldingPotential : AmplifierProtocol<AmplifierSet>
{
    [Parameter("The potential: about −60 to see excitation, and 0 to see inhibition.", -1000, 1000)]
    public double HoldingMv { get; init; } = -60;

    [Parameter("How long the cell is left to settle before the next step.", 0, 3600)]
    public double SettleS { get; init; } = 1;

    protected override async Task<AmplifierSet> Run(Experiment rig)
    {
        var amplifier = rig.Amplifier(Amplifier).Require(AmplifierMode.VoltageClamp);
        await amplifier.Hold(HoldingMv);
        await amplifier.Settle(SettleS);
        return new AmplifierSet(AmplifierMode.VoltageClamp, HoldingMv);
    }
}
