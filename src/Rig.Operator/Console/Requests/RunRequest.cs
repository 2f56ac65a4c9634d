namespace Rig.Operator.Console;

/// <summary>What a page or a program asks the console to run.</summary>
/// <param name="Name">The name of a protocol, a plan or a script.</param>
/// <param name="Settings">
/// Each value as it would be typed after <c>--set key=</c>. Other keys keep their defaults.
/// </param>
/// <param name="Record">Whether to save the run. If not, it is only shown.</param>
internal sealed record RunRequest(string Name, IReadOnlyDictionary<string, string> Settings, bool Record);
