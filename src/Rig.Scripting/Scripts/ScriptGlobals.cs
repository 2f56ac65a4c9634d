using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Rig.Experiments.Scripts;

/// <summary>
/// The names that a script has without declaring them: <c>rig</c>, and two methods for the calls that Rig inserts into
/// its text.
/// </summary>
public sealed class ScriptGlobals
{
    private static readonly AsyncLocal<ScriptGlobals> Running = new();
    private readonly IReadOnlyDictionary<string, object?> parameterValues;
    private volatile string lastPlace;

    internal ScriptGlobals(IReadOnlyDictionary<string, object?> parameterValues, string path)
    {
        this.parameterValues = parameterValues;
        lastPlace = path;
    }

    /// <summary>The rig: it presents stimuli, runs protocols, and knows the cells.</summary>
    public Experiment rig { get; private set; } = null!;

    internal string LastPlace => lastPlace;

    /// <summary>Notes a script's line, since the stack of a thread that hangs cannot be read from outside.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static void ReachedPlace(string place)
    {
        Running.Value?.lastPlace = place;

        // A real overflow would end the process with the recording open.
        RuntimeHelpers.EnsureSufficientExecutionStack();
    }

    /// <summary>The value that a parameter has in this run, or the declared one if that is null.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public T ValueOfParameter<T>(string key, T declared) => parameterValues[key] is T value ? value : declared;

    /// <summary>Makes this the script that the calling code, and all that it awaits, belongs to.</summary>
    internal void Enter(Experiment experiment)
    {
        rig = experiment;
        Running.Value = this;
    }
}
