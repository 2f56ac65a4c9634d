using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <summary>How an amplifier was left.</summary>
/// <param name="Mode">Its mode.</param>
/// <param name="Holding">In mV in voltage clamp, and in pA in current clamp.</param>
public sealed record AmplifierSet(AmplifierMode Mode, double Holding);

/// <summary>
/// Changes an amplifier's mode or holding value. If the mode changes, the operator may be asked to switch it.
/// </summary>
[Protocol(
    "set-amplifier",
    "Changes an amplifier's mode or holding value for the steps that follow. "
        + "The command is 0 V while the mode changes."
)]
public sealed record SetAmplifier : AmplifierProtocol<AmplifierSet>
{
    /// <summary>The mode to switch to; null keeps the present one.</summary>
    [Parameter("The new mode; unchanged if left out.")]
    public AmplifierMode? Mode { get; init; }

    /// <summary>In mV. It is refused in a mode that does not clamp the voltage.</summary>
    [Parameter("The holding potential, in voltage clamp; the rig file's if left out.", -1000, 1000)]
    public double? HoldingMv { get; init; }

    /// <summary>In pA. It is refused in a mode that clamps the voltage.</summary>
    [Parameter("The holding current, in current clamp; the rig file's if left out.", -100_000, 100_000)]
    public double? HoldingPa { get; init; }

    /// <inheritdoc/>
    protected override async Task<AmplifierSet> Run(Experiment rig)
    {
        var amplifier = rig.Amplifier(Amplifier);
        if ((Mode ?? amplifier.Mode) is not { } mode)
            throw new InputException(rig.Place, "the amplifier's mode is not known, so give one");

        var holdingInOtherUnits = mode.ClampsVoltage() ? HoldingPa : HoldingMv;
        if (holdingInOtherUnits is not null)
        {
            throw new InputException(
                rig.Place,
                $"the holding value in {Parameter.Format(mode)} mode is in {mode.CommandUnits()}"
            );
        }

        await amplifier.SetMode(mode, HoldingMv ?? HoldingPa);
        return new AmplifierSet(mode, amplifier.Holding);
    }
}
