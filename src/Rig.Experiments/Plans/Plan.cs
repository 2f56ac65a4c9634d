using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Plans;

/// <summary>Protocols in order, as a <c>.toml</c> file lists them.</summary>
public sealed record Plan : Protocol<object?>
{
    private readonly List<PlanStep> steps;

    private Plan(string name, string description, List<PlanStep> steps) =>
        (Name, Description, this.steps) = (name, description, steps);

    public override string Name { get; }

    public string Description { get; }

    /// <summary>Its steps' parameters, under the keys by which they can be overridden.</summary>
    internal Offer Offer =>
        new(
            Name,
            "plan",
            Description,
            [
                .. from step in steps
                from parameter in step.Entry.Parameters
                let value = step.Settings[parameter.Key]?.ToString().Trim('"')
                    ?? Parameter.Format(parameter.ValueIn(step.Entry.Defaults))
                select OfferedParameter.Of(parameter, value, $"{step.Name}."),
            ]
        );

    /// <param name="overrides"><c>key</c> sets it in every step that has it; <c>step.key</c> in one.</param>
    public static Plan Read(string path, SettingTable overrides)
    {
        var file = SettingsBinder.Bind<PlanFile>(Toml.Read(path));
        var steps = file.Step.Select(PlanStep.Read).ToList();
        foreach (var (key, setting) in overrides)
            steps = Override(steps, key, setting);
        steps.ForEach(step => step.Validate());
        return new Plan(Path.GetFileNameWithoutExtension(path), file.Description, steps);
    }

    protected override async Task<object?> Run(Experiment rig)
    {
        var results = new StepResults();
        foreach (var step in steps)
            results.Add(step.Name, await rig.Run(step.Create(results)));
        return null;
    }

    private static List<PlanStep> Override(List<PlanStep> steps, string path, Setting setting)
    {
        var key = path[(path.LastIndexOf('.') + 1)..];
        bool Applies(PlanStep step) =>
            step.Accepts(key)
            && (key == path || path.Equals($"{step.Name.Replace('-', '_')}.{key}", StringComparison.OrdinalIgnoreCase));
        if (steps.Exists(Applies))
            return steps.ConvertAll(step =>
                Applies(step) ? step with { Settings = step.Settings.With(key, setting) } : step
            );
        var known = steps.SelectMany(step =>
            step.Entry.Parameters.Select(p => key == path ? p.Key : $"{step.Name}.{p.Key}")
        );
        throw new InputException(
            setting.Place,
            $"no step of the plan has '{path}'; {Spelling.Suggest(path, known.Distinct())}"
        );
    }

    private sealed record PlanFile
    {
        [Parameter("What the plan is for.")]
        public string Description { get; init; } = "";

        [Parameter("a plan needs at least one [[step]]")]
        public required IReadOnlyList<SettingTable> Step { get; init; }
    }
}
