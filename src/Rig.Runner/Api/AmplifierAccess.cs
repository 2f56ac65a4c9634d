using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Electrodes;
using Rig.Experiments.Running;

namespace Rig.Experiments;

/// <summary>Finds the amplifier that a protocol asks for, and checks what the amplifiers can measure.</summary>
internal sealed class AmplifierAccess(Experiment rig, IPlayer player)
{
    /// <summary>Every amplifier, by unit.</summary>
    public List<Amplifier> All() =>
        [.. player.Amplifiers.States.Select(state => new Amplifier(rig, player, state.Unit))];

    /// <summary>The amplifier with this name; with no name, the target's or the only one.</summary>
    public Amplifier Find(string? name)
    {
        var all = All();
        var names = all.ConvertAll(amplifier => amplifier.Name);
        if (all.Count == 0)
            throw Error("it needs a patch amplifier, and the rig file has no [[amplifier]] table");

        if (name is not null)
        {
            return all.Find(amplifier => name.Equals(amplifier.Name, StringComparison.OrdinalIgnoreCase))
                ?? throw Error($"there is no amplifier '{name}'; {Spelling.Suggest(name, names)}");
        }
        if (all.Count == 1)
            return all[0];
        return all.Find(amplifier => amplifier.Unit == rig.Target)
            ?? throw Error($"say which amplifier: {string.Join(" or ", names)}");
    }

    /// <summary>
    /// Refuses a response that the target's amplifier, or with no target any amplifier, cannot measure.
    /// </summary>
    public void RequireMeasurable(ResponseKind kind)
    {
        var modes = player
            .Amplifiers.States.Where(state => rig.Target is null || state.Unit == rig.Target)
            .Select(state => state.Mode)
            .ToList();
        var allClampVoltage = modes.Count > 0 && modes.TrueForAll(mode => mode?.ClampsVoltage() == true);

        if (kind == ResponseKind.Charge && !allClampVoltage)
            throw Error("charge can be the response only with an amplifier in voltage-clamp or cell-attached mode");
        if (kind == ResponseKind.Spikes && modes.Contains(AmplifierMode.VoltageClamp))
        {
            throw Error(
                "a cell in voltage-clamp mode has no spikes; set the amplifier's mode to cell-attached or current-clamp"
            );
        }
    }

    private InputException Error(string cause) => new(rig.Place, cause);
}
