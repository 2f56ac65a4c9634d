using System.Reflection;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;

namespace Rig.Experiments;

/// <summary>
/// Anything that can be run: a protocol, a plan or a script. To write one, derive from <see cref="Protocol{TResult}"/>.
/// </summary>
public abstract record Protocol
{
    private protected Protocol() { }

    /// <summary>The name in its <see cref="ProtocolAttribute"/>, or else its type's name with hyphens.</summary>
    public virtual string Name =>
        GetType().GetCustomAttribute<ProtocolAttribute>()?.Name ?? Parameter.Word(GetType().Name);

    /// <summary>
    /// Whether it waits for the spike sorter to learn its units, when it first looks at the units or at a trial's
    /// spikes. A protocol that returns false never waits for those, and until then finds no units and unsorted spikes.
    /// </summary>
    protected internal virtual bool NeedsUnits => true;

    /// <summary>The line of the plan that asked for it, for errors.</summary>
    internal string? Place { get; init; }

    /// <summary>Analyses that run beside its own, on its trials and on those of the protocols that it runs.</summary>
    internal IReadOnlyList<AttachedAnalysis> AttachedAnalyses { get; init; } = [];

    /// <summary>What is stored as its parameters.</summary>
    internal virtual IReadOnlyDictionary<string, object?> Settings => Parameter.Values(this);

    /// <summary>A script may loop until a cell answers, so its preview has to be cut short.</summary>
    internal virtual bool IsScript => false;

    /// <summary>It uses only what is stored of its steps' results, so it can go on before they are analysed.</summary>
    internal virtual bool LetsStepsPostponeAnalyses => false;

    /// <summary>How far it has got, for the message if it hangs. Safe from any thread.</summary>
    internal virtual string LastPlace => Name;

    internal abstract Task<object?> RunBoxed(Experiment rig);
}

/// <summary>
/// A record of parameters, each marked with <see cref="ParameterAttribute"/>, and what it does with them.
/// </summary>
/// <typeparam name="TResult">
/// What it finds. It is stored as JSON, and later steps of a plan can use its members.
/// </typeparam>
public abstract record Protocol<TResult> : Protocol
{
    /// <summary>
    /// Presents the stimuli and works out the result. Before a recording it is also called once as a preview, in which
    /// nothing is shown and no cell answers; <see cref="Experiment.IsPreview"/> says so.
    /// </summary>
    protected abstract Task<TResult> Run(Experiment rig);

    internal sealed override async Task<object?> RunBoxed(Experiment rig) => await Run(rig);
}
