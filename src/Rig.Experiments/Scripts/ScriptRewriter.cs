using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Scripts;

/// <summary>
/// Makes each parameter a read-only property that yields the run's value, and has each statement report its line.
/// It only inserts within lines, so line numbers stay those of the user's file.
/// </summary>
internal static class ScriptRewriter
{
    private static readonly CSharpParseOptions Options = new(LanguageVersion.Latest, kind: SourceCodeKind.Script);

    public static SourceText Rewrite(string text, string path)
    {
        var source = SourceText.From(text, Encoding.UTF8);
        var root = CSharpSyntaxTree.ParseText(source, Options, path).GetCompilationUnitRoot();
        if (root.GetDiagnostics().Any(problem => problem.Severity == DiagnosticSeverity.Error))
            return source;
        if (root.GetReferenceDirectives() is [var reference, ..])
            throw new InputException(
                PlaceOf(reference),
                "#r is not supported, since a recording could not keep the library; use #load"
            );
        var insertions = root.DescendantNodes()
            .Where(IsStep)
            .Select(Mark)
            .Concat(root.Members.OfType<FieldDeclarationSyntax>().Where(IsParameter).Select(AsProperty));
        return source.WithChanges(insertions.OrderBy(change => change.Span.Start));
    }

    public static string PlaceOf(SyntaxNode node) => PlaceOf(node.GetLocation());

    public static string PlaceOf(Location location) =>
        $"{location.GetLineSpan().Path}:{location.GetLineSpan().StartLinePosition.Line + 1}";

    public static bool IsParameter(MemberDeclarationSyntax member) =>
        member
            .AttributeLists.SelectMany(list => list.Attributes)
            .Any(attribute =>
                attribute.Name.GetLastToken().ValueText is nameof(Parameter) or nameof(ParameterAttribute)
            );

    private static bool IsStep(SyntaxNode node) =>
        node
            is StatementSyntax { Parent: BlockSyntax or GlobalStatementSyntax }
                or FieldDeclarationSyntax { Parent: CompilationUnitSyntax };

    private static TextChange Mark(SyntaxNode step) =>
        new(
            new TextSpan(step.SpanStart, 0),
            $"global::{typeof(ScriptGlobals).FullName}.{nameof(ScriptGlobals.ReachedPlace)}({SymbolDisplay.FormatLiteral(PlaceOf(step), quote: true)}); "
        );

    private static TextChange AsProperty(FieldDeclarationSyntax field)
    {
        if (
            field
            is not {
                Modifiers: [],
                Declaration: { Type.IsVar: false, Variables: [{ Initializer: not null } variable] }
            }
        )
            throw ScriptParameter.Malformed(field);
        var key = Parameter.KeyOf(variable.Identifier.ValueText);
        return new TextChange(
            new TextSpan(variable.Identifier.Span.End, 0),
            $" {{ get => {nameof(ScriptGlobals.ValueOfParameter)}(\"{key}\", field); }}"
        );
    }
}
