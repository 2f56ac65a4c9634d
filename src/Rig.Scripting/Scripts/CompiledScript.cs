using Rig.Core.Plugins;

namespace Rig.Experiments.Scripts;

/// <summary>A script that is loaded and ready to start.</summary>
/// <param name="Description">Its first comment line.</param>
/// <param name="Parameters">What it declares with <c>[Parameter]</c>.</param>
/// <param name="Sources">The text of each file that went into it, by path.</param>
/// <param name="Libraries">The lab's assemblies that it refers to.</param>
/// <param name="Start">Runs it from its first line, and gives what it returns.</param>
internal sealed record CompiledScript(
    string Description,
    IReadOnlyList<ScriptParameter> Parameters,
    IReadOnlyDictionary<string, string> Sources,
    IReadOnlyList<LabAssembly> Libraries,
    Func<ScriptGlobals, Task<object?>> Start
);
