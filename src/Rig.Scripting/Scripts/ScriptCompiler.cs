using System.Runtime.Loader;
using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Scripting;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Emit;
using Microsoft.CodeAnalysis.Scripting;
using Rig.Core;
using Rig.Core.Plugins;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Scripts;

/// <summary>Compiles a script with Roslyn, and loads it.</summary>
/// <remarks>
/// The compiler gets each file through <see cref="ScriptSources"/> and each assembly through
/// <see cref="ScriptLibraries"/>, so that a recording can keep exactly what went in. The compiled code is then called
/// directly. Roslyn's own runner would finish on a pool thread, and so let simulated time slip by chance.
/// </remarks>
internal static class ScriptCompiler
{
    private const int MostErrorsTold = 5;

    private static readonly ScriptOptions CommonOptions = ScriptOptions
        .Default.AddReferences([.. ScriptEnvironment.Libraries, .. ScriptEnvironment.SystemLibraries])
        .AddImports(ScriptEnvironment.Imports)
        .WithLanguageVersion(LanguageVersion.Latest)
        .WithEmitDebugInformation(true)
        .WithFileEncoding(Encoding.UTF8);

    /// <summary>Compiles the script at this path against Rig and the registry's plug-ins.</summary>
    /// <exception cref="InputException">It has a mistake in it; the error names the file and line.</exception>
    public static CompiledScript Compile(string path, Registry registry)
    {
        var sources = new ScriptSources();
        var libraries = new ScriptLibraries(registry.Plugins);
        var options = CommonOptions
            .WithFilePath(path)
            .WithSourceResolver(sources)
            .WithMetadataResolver(libraries)
            .AddReferences(libraries.PluginReferences);
        var text = sources.ReadText(path).ToString();
        var compilation = CSharpScript.Create(text, options, typeof(ScriptGlobals)).GetCompilation();

        using var code = new MemoryStream();
        using var symbols = new MemoryStream();
        var emitOptions = new EmitOptions(debugInformationFormat: DebugInformationFormat.PortablePdb);
        var emitted = compilation.Emit(code, symbols, options: emitOptions);
        if (!emitted.Success)
            throw sources.Refusal ?? Explain(emitted.Diagnostics, path, libraries, registry);
        RequireNothingDropped(compilation);

        var entryPoint = compilation.GetEntryPoint(CancellationToken.None)!;
        var scriptType = Load(code, symbols, libraries, entryPoint.ContainingType.MetadataName);
        var start = scriptType.GetMethod(entryPoint.MetadataName)!.CreateDelegate<Func<object?[], Task<object?>>>();

        // The entry point takes the globals, and then a slot in which the script puts its own state.
        return new CompiledScript(
            ScriptSources.FirstComment(sources.Texts[path]),
            ScriptParameter.AllIn(compilation, scriptType),
            sources.Texts,
            libraries.Referenced,
            Start: globals => start([globals, null])
        );
    }

    private static Type Load(MemoryStream code, MemoryStream symbols, ScriptLibraries libraries, string typeName)
    {
        code.Position = 0;
        symbols.Position = 0;
        var context = new AssemblyLoadContext("script");
        context.Resolving += (_, wanted) => libraries.Find(wanted.Name)?.Assembly;
        return context.LoadFromStream(code, symbols).GetType(typeName, throwOnError: true)!;
    }

    private static InputException Explain(
        IEnumerable<Diagnostic> diagnostics,
        string path,
        ScriptLibraries libraries,
        Registry registry
    )
    {
        string PlaceOf(Diagnostic error) => error.Location.IsInSource ? ScriptRewriter.PlaceOf(error.Location) : path;
        string CauseOf(Diagnostic error) => libraries.RefusalBehind(error) ?? error.GetMessage(formatProvider: null);

        var errors = diagnostics
            .Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error)
            .OrderBy(error => error.Location.SourceTree?.FilePath)
            .ThenBy(error => error.Location.SourceSpan.Start)
            .Select(error => (Place: PlaceOf(error), Cause: CauseOf(error)))
            .Distinct()
            .Take(MostErrorsTold)
            .ToList();

        var furtherErrors = string.Concat(errors.Skip(1).Select(error => $"\n{error.Place}: {error.Cause}"));
        return new InputException(errors[0].Place, errors[0].Cause + furtherErrors + registry.FailureHint);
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
                if (WhyNotToDrop(model.GetTypeInfo(call).Type?.Name) is { } cause)
                    throw new InputException(ScriptRewriter.PlaceOf(call), cause);
            }
        }
    }

    private static string? WhyNotToDrop(string? resultType) =>
        resultType switch
        {
            nameof(Task) or nameof(ValueTask) => "this is not awaited; put 'await' before it",
            nameof(IAsyncEnumerable<>) => "this shows nothing by itself; loop over it with 'await foreach'",
            nameof(Stimulus) or nameof(Visual) =>
                "this makes a copy that is never used; keep it, or give it to rig.Present",
            _ => null,
        };
}
