namespace Rig.Recordings;

/// <summary>
/// The driver of one device and all its settings, those that the rig file left at their defaults too.
/// </summary>
/// <param name="Name">What the rig file calls the device.</param>
/// <param name="Kind">The name of its driver.</param>
/// <param name="Settings">By key. In a recording that has been read, each value is a JSON element.</param>
public sealed record DeviceSettings(string Name, string Kind, IReadOnlyDictionary<string, object?> Settings);
