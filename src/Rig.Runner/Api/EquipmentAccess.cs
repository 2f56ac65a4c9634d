using Rig.Core;
using Rig.Core.Settings;
using Rig.Devices;
using Rig.Experiments.Running;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>
/// Finds the equipment that a protocol asks for, uses it off the protocol's thread, and records its state.
/// </summary>
internal sealed class EquipmentAccess(Experiment rig, IPlayer player)
{
    /// <summary>In a preview, only checks that the rig has such a device.</summary>
    public async Task<TResult?> Use<TDevice, TResult>(Func<TDevice, TResult> action, string? name)
        where TDevice : class, IEquipment
    {
        var entry = Find<TDevice>(name);
        if (player.Pipeline?.Equipment is not { } rack)
            return default;

        return await player.Compute(cancel =>
        {
            var result = rack.Use(entry, device =>
            {
                // After a stop the device has been made safe, and must stay so.
                cancel.ThrowIfCancellationRequested();
                return action((TDevice)device);
            });
            player.Log(new EquipmentState(entry.Name, rack.StateJsonOf(entry)));
            return result;
        });
    }

    private EquipmentEntry Find<TDevice>(string? name)
        where TDevice : class, IEquipment
    {
        var typeName = typeof(TDevice).Name;
        var candidates = player.Equipment.Where(entry => entry.Settings is IEquipmentSettings<TDevice>).ToList();
        var names = candidates.ConvertAll(entry => entry.Name);
        if (candidates.Count == 0)
            throw new InputException(rig.Place, $"it needs a {typeName}, and no [[equipment]] of the rig file is one");

        if (name is null && candidates.Count > 1)
            throw new InputException(rig.Place, $"say which {typeName}: {string.Join(" or ", names)}");
        if (name is null)
            return candidates[0];

        return candidates.Find(entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException(rig.Place, $"there is no {typeName} '{name}'; {Spelling.Suggest(name, names)}");
    }
}
