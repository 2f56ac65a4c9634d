using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Electrodes;

namespace Rig.Experiments;

public sealed partial class Experiment
{
    /// <summary>The patch amplifiers, by unit.</summary>
    public IReadOnlyList<Amplifier> Amplifiers =>
        [.. player.Amplifiers.States.Select(state => new Amplifier(this, player, state.Unit))];

    /// <summary>The amplifier with this name in the rig file; by default, the target's.</summary>
    public Amplifier Amplifier(string? name = null)
    {
        var all = Amplifiers;
        var names = all.Select(amplifier => amplifier.Name);
        return all.FirstOrDefault(it =>
            name?.Equals(it.Name, StringComparison.OrdinalIgnoreCase) ?? (it.Unit == Target || all.Count == 1)
        )
            ?? throw new InputException(
                Place,
                all.Count == 0 ? "it needs a patch amplifier, and the rig file has no [[amplifier]] table"
                    : name is null ? $"say which amplifier: {string.Join(" or ", names)}"
                    : $"there is no amplifier '{name}'; {Spelling.Suggest(name, names)}"
            );
    }

    /// <summary>Chooses what this step's trials give as their response, if the amplifiers can measure it.</summary>
    public void UseResponse(ResponseKind kind)
    {
        var modes = player
            .Amplifiers.States.Where(state => state.Unit == (Target ?? state.Unit))
            .Select(state => state.Mode)
            .ToList();
        if (kind == ResponseKind.Charge && (modes.Count == 0 || modes.Exists(mode => mode?.ClampsVoltage() != true)))
            throw new InputException(
                Place,
                "charge can be the response only with an amplifier in voltage-clamp or cell-attached mode"
            );
        if (kind == ResponseKind.Spikes && modes.Contains(AmplifierMode.VoltageClamp))
            throw new InputException(
                Place,
                "a cell in voltage-clamp mode has no spikes; set the amplifier's mode to cell-attached or current-clamp"
            );
        if (kind != ResponseKind.Auto)
            step.Response = kind;
    }
}
