namespace Rig.Devices;

/// <summary>One <c>[[equipment]]</c> table of a rig file, checked but not yet opened.</summary>
/// <param name="Name">What protocols and the recording call this device.</param>
/// <param name="Kind">The name of its driver.</param>
/// <param name="Settings">The driver's record of settings.</param>
public sealed record EquipmentEntry(string Name, string Kind, IEquipmentSettings<IEquipment> Settings);
