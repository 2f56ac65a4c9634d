namespace Rig.Core.Devices;

/// <summary>One electrode of a probe file, and the channel to which it is wired.</summary>
/// <param name="Channel">The data channel that carries the electrode, counted from 0.</param>
/// <param name="Position">Where the electrode is, in µm from the probe file's own origin.</param>
/// <param name="Label">The electrode's entry in the file's <c>contact_ids</c>; null if it has none.</param>
public sealed record Contact(int Channel, PointUm Position, string? Label);
