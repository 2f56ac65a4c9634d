using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Rig.Experiments.Scripts;

/// <summary>The names that a script has without declaring them: <c>rig</c>, and what <see cref="ScriptRewriter"/> inserts.</summary>
public sealed class ScriptGlobals
{
    private static readonly AsyncLocal<ScriptGlobals> Running = new();
    private readonly IReadOnlyDictionary<string, object?> values;
    private volatile string lastPlace;

    internal ScriptGlobals(IReadOnlyDictionary<string, object?> values, string path) =>
        (this.values, lastPlace) = (values, path);

    public Experiment rig { get; private set; } = null!;

    internal string LastPlace => lastPlace;

    /// <summary>Notes the line, since the stack of a thread that hangs cannot be read from outside.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static void ReachedPlace(string place)
    {
        Running.Value?.lastPlace = place;
        // A real overflow would end the process with the recording open.
        RuntimeHelpers.EnsureSufficientExecutionStack();
    }

    [EditorBrowsable(EditorBrowsableState.Never)]
    public T ValueOfParameter<T>(string key, T declared) => values[key] is T value ? value : declared;

    internal void Enter(Experiment experiment) => (rig, Running.Value) = (experiment, this);
}
