namespace Rig.Core.Devices;

/// <summary>One input of an acquisition device, and the scale of its 16-bit samples.</summary>
/// <param name="Name">The name by which rig files, scripts and recordings refer to the channel.</param>
/// <param name="Role">What the channel carries.</param>
/// <param name="UnitsPerStep">
/// What a sample is multiplied by to give a value in <paramref name="Units"/>. For example, an input that spans ±10 V
/// has 10 / 32,768 V a step. It is 1 for digital lines.
/// </param>
/// <param name="Units">
/// <c>uV</c> for an electrode, <c>V</c> for any other analog input, and empty for digital lines.
/// </param>
public sealed record Channel(string Name, ChannelRole Role, double UnitsPerStep, string Units);
