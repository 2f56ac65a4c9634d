using System.Reflection;
using Rig.Core.Settings;

namespace Rig.Experiments;

/// <summary>Gives a protocol the name by which plans and the command line know it.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ProtocolAttribute(string name, string description) : Attribute
{
    public string Name { get; } = name;

    public string Description { get; } = description;
}

/// <summary>Anything that can be run: a protocol, a plan or a script. To write one, derive from <see cref="Protocol{TResult}"/>.</summary>
public abstract record Protocol
{
    private protected Protocol() { }

    public virtual string Name =>
        GetType().GetCustomAttribute<ProtocolAttribute>()?.Name ?? Parameter.Word(GetType().Name);

    /// <summary>The line of the plan that asked for it, for errors.</summary>
    internal string? Place { get; init; }

    /// <summary>Whether a run of it waits for the sorter to have learnt its units.</summary>
    internal virtual bool NeedsUnits => true;

    /// <summary>What is stored as its parameters.</summary>
    internal virtual IReadOnlyDictionary<string, object?> Settings => Parameter.Values(this);

    internal abstract Task<object?> RunBoxed(Experiment rig);
}

/// <summary>A record of parameters, each marked with <see cref="ParameterAttribute"/>, and what it does with them.</summary>
/// <typeparam name="TResult">What it finds. It is stored as JSON, and later steps of a plan can use its members.</typeparam>
public abstract record Protocol<TResult> : Protocol
{
    protected abstract Task<TResult> Run(Experiment rig);

    internal sealed override async Task<object?> RunBoxed(Experiment rig) => await Run(rig);
}
