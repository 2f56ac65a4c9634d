using System.Reflection;
using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Scripting;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Emit;
using Microsoft.CodeAnalysis.Scripting;
using Rig.Core;
using Rig.Models.Fields;
using Rig.Recordings;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Scripts;

/// <param name="Start">Runs the script from its first line, on the calling thread.</param>
internal sealed record CompiledScript(
    string Description,
    IReadOnlyList<ScriptParameter> Parameters,
    IReadOnlyDictionary<string, string> Sources,
    Func<ScriptGlobals, Task<object?>> Start
);

/// <summary>Compiles a script with Roslyn.</summary>
internal static class ScriptCompiler
{
    private const int MostErrorsTold = 5;

    private static readonly ScriptOptions Options = ScriptOptions
        .Default.AddReferences(
            new[]
            {
                typeof(Experiment),
                typeof(PointUm),
                typeof(Visual),
                typeof(ReceptiveField),
                typeof(Recording),
                typeof(AsyncEnumerable),
                typeof(System.Collections.Immutable.ImmutableArray),
                typeof(MathNet.Numerics.Fit),
            }.Select(type => type.Assembly)
        )
        .AddImports(
            "System",
            "System.Collections.Generic",
            "System.IO",
            "System.Linq",
            "System.Math",
            "System.Threading.Tasks",
            "Rig.Core",
            "Rig.Core.Generators",
            "Rig.Core.Rigs",
            "Rig.Core.Settings",
            "Rig.Experiments",
            "Rig.Experiments.Electrodes",
            "Rig.Experiments.Protocols",
            "Rig.Experiments.Searches",
            "Rig.Models",
            "Rig.Models.Fields",
            "Rig.Models.Flicker",
            "Rig.Recordings.Figures",
            "Rig.Stimuli.EyeMovements",
            "Rig.Stimuli.Images",
            "Rig.Stimuli.Scenes",
            "Rig.Stimuli.Visuals"
        )
        .WithLanguageVersion(LanguageVersion.Latest)
        .WithEmitDebugInformation(true)
        .WithFileEncoding(Encoding.UTF8);

    public static CompiledScript Compile(string path)
    {
        var sources = new ScriptSources();
        var options = Options.WithFilePath(path).WithSourceResolver(sources);
        var compilation = CSharpScript
            .Create(sources.ReadText(path).ToString(), options, typeof(ScriptGlobals))
            .GetCompilation();

        using MemoryStream code = new(),
            lines = new();
        var emitted = compilation.Emit(
            code,
            lines,
            options: new EmitOptions(debugInformationFormat: DebugInformationFormat.PortablePdb)
        );
        if (!emitted.Success)
            throw sources.Refusal ?? Explain(emitted.Diagnostics, path);
        RequireNothingDropped(compilation);

        // Roslyn's own runner would finish on a pool thread, and so let simulated time slip by chance.
        var entry = compilation.GetEntryPoint(default)!;
        var type = Assembly
            .Load(code.ToArray(), lines.ToArray())
            .GetType(entry.ContainingType.MetadataName, throwOnError: true)!;
        var start = type.GetMethod(entry.MetadataName)!.CreateDelegate<Func<object?[], Task<object?>>>();
        return new CompiledScript(
            FirstComment(sources.Texts[path]),
            ScriptParameter.AllIn(compilation, type),
            sources.Texts,
            globals => start([globals, null])
        );
    }

    private static string FirstComment(string text) =>
        text.Split('\n', StringSplitOptions.TrimEntries)
            .FirstOrDefault(line => line.StartsWith("//", StringComparison.Ordinal), "")
            .TrimStart('/', ' ');

    private static InputException Explain(IEnumerable<Diagnostic> diagnostics, string path)
    {
        var errors = diagnostics
            .Where(problem => problem.Severity == DiagnosticSeverity.Error)
            .OrderBy(error => error.Location.SourceTree?.FilePath)
            .ThenBy(error => error.Location.SourceSpan.Start)
            .Select(error =>
                (
                    Place: error.Location.IsInSource ? ScriptRewriter.PlaceOf(error.Location) : path,
                    Cause: error.GetMessage(null)
                )
            )
            .Distinct()
            .Take(MostErrorsTold)
            .ToList();
        return new InputException(
            errors[0].Place,
            errors[0].Cause + string.Concat(errors.Skip(1).Select(error => $"\n{error.Place}: {error.Cause}"))
        );
    }

    /// <summary>Refuses lines that look as if they show or change a stimulus, but whose result goes nowhere.</summary>
    private static void RequireNothingDropped(Compilation compilation)
    {
        foreach (var tree in compilation.SyntaxTrees)
        {
            var model = compilation.GetSemanticModel(tree);
            foreach (var statement in tree.GetRoot().DescendantNodes().OfType<ExpressionStatementSyntax>())
            {
                if (statement.Expression is not InvocationExpressionSyntax call)
                    continue;
                var cause = model.GetTypeInfo(call).Type?.Name switch
                {
                    nameof(Task) or nameof(ValueTask) => "this is not awaited; put 'await' before it",
                    nameof(IAsyncEnumerable<>) => "this shows nothing by itself; loop over it with 'await foreach'",
                    nameof(Stimulus) or nameof(Visual) =>
                        "this makes a copy that is never used; keep it, or give it to rig.Present",
                    _ => null,
                };
                if (cause is not null)
                    throw new InputException(ScriptRewriter.PlaceOf(call), cause);
            }
        }
    }
}
