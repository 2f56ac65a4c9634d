namespace Rig.Experiments.Scripts;

/// <summary>
/// Gives an editor the name <c>rig</c>. An editor cannot be told of <see cref="ScriptGlobals"/>, but it can be told to
/// import the members of a static class.
/// </summary>
public static class EditorGlobals
{
    /// <inheritdoc cref="ScriptGlobals.rig"/>
    public static Experiment rig => throw new InvalidOperationException("Run this script with rig run.");
}
