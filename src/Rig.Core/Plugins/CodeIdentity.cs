namespace Rig.Core.Plugins;

/// <summary>Says exactly which build of a lab's code was used. Recordings store it.</summary>
/// <param name="Name">The assembly's name.</param>
/// <param name="Version">The version that its author gave it.</param>
/// <param name="Sha256">The SHA-256 hash of its file, in lower-case hexadecimal.</param>
public sealed record CodeIdentity(string Name, string Version, string Sha256);
