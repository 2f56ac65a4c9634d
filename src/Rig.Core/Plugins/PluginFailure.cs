namespace Rig.Core.Plugins;

/// <summary>A plug-in that could not be loaded.</summary>
/// <param name="Name">The name of its folder.</param>
/// <param name="Cause">What is wrong with it, and what to do about that.</param>
public sealed record PluginFailure(string Name, string Cause)
{
    /// <summary>The failure as a sentence for the operator.</summary>
    public override string ToString() => $"The plug-in '{Name}' was not loaded: {Cause}.";
}
