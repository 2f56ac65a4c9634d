using Rig.Core;
using Rig.Core.Plugins;
using Rig.Core.Settings;
using Rig.Experiments.Protocols;

namespace Rig.Experiments.Plans;

/// <summary>Protocols in order, as the <c>[[step]]</c> tables of a <c>.toml</c> file list them.</summary>
public sealed record Plan : Protocol<object?>
{
    private Plan(string name, string description, List<PlanStep> steps)
    {
        Name = name;
        Description = description;
        Steps = steps;
    }

    /// <summary>The name of its file, without the extension.</summary>
    public override string Name { get; }

    /// <summary>What the file says that it is for.</summary>
    public string Description { get; }

    internal IReadOnlyList<PlanStep> Steps { get; }

    internal override bool LetsStepsPostponeAnalyses => true;

    /// <summary>Reads a plan that uses only the protocols that come with Rig.</summary>
    /// <inheritdoc cref="Read(string, SettingTable, Registry)"/>
    public static Plan Read(string path, SettingTable overrides) => Read(path, overrides, Catalogue.BuiltIn);

    /// <summary>Reads a plan, and checks all of it that does not depend on a result.</summary>
    /// <param name="path">The <c>.toml</c> file.</param>
    /// <param name="overrides"><c>key</c> sets it in every step that has it, and <c>step.key</c> in one.</param>
    /// <param name="registry">The protocols that it may name.</param>
    /// <exception cref="InputException">The file, or an override, has a mistake in it.</exception>
    public static Plan Read(string path, SettingTable overrides, Registry registry)
    {
        var file = SettingsBinder.Bind<PlanFile>(Toml.Read(path));
        var steps = file.Step.Select(table => PlanStep.Read(table, registry)).ToList();
        foreach (var (key, setting) in overrides)
            steps = Override(steps, key, setting);
        foreach (var step in steps)
            step.Validate();
        return new Plan(Path.GetFileNameWithoutExtension(path), file.Description, steps);
    }

    /// <inheritdoc/>
    protected override async Task<object?> Run(Experiment rig)
    {
        var results = new StepResults();
        foreach (var step in Steps)
        {
            var result = await rig.Run(step.Create(results));
            results.Add(step.Name, result);
        }
        return null;
    }

    private static List<PlanStep> Override(List<PlanStep> steps, string fullKey, Setting setting)
    {
        var key = fullKey[(fullKey.LastIndexOf('.') + 1)..];
        var namesOneStep = key != fullKey;

        bool Applies(PlanStep step)
        {
            var keyInStep = $"{step.Name.Replace('-', '_')}.{key}";
            var isMeant = !namesOneStep || fullKey.Equals(keyInStep, StringComparison.OrdinalIgnoreCase);
            return isMeant && step.Accepts(key);
        }

        if (steps.Exists(Applies))
            return steps.ConvertAll(step => Applies(step) ? step.With(key, setting) : step);

        var knownKeys = steps.SelectMany(step =>
            step.Entry.Parameters.Select(parameter => namesOneStep ? $"{step.Name}.{parameter.Key}" : parameter.Key)
        );
        throw setting.Error($"no step of the plan has '{fullKey}'; {Spelling.Suggest(fullKey, knownKeys.Distinct())}");
    }

    /// <summary>The keys at the top of a plan's file.</summary>
    private sealed record PlanFile
    {
        [Parameter("What the plan is for.")]
        public string Description { get; init; } = "";

        [Parameter("a plan needs at least one [[step]]")]
        public required IReadOnlyList<SettingTable> Step { get; init; }
    }
}
