using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Experiments.Scripts;

/// <summary>Prepares a script's text for the compiler.</summary>
/// <remarks>
/// Each parameter becomes a read-only property that gives the run's value, and each statement gets a call before it
/// that reports its line. Text is only inserted within lines, so line numbers stay those of the user's file.
/// </remarks>
internal static class ScriptRewriter
{
    private static readonly CSharpParseOptions ParseOptions = new(LanguageVersion.Latest, kind: SourceCodeKind.Script);

    /// <summary>
    /// The text with its insertions. One that does not parse is left as it is, for the compiler to explain.
    /// </summary>
    public static SourceText Rewrite(string text, string path)
    {
        var source = SourceText.From(text, Encoding.UTF8);
        var root = CSharpSyntaxTree.ParseText(source, ParseOptions, path).GetCompilationUnitRoot();
        if (root.GetDiagnostics().Any(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error))
            return source;

        var lineReports = root.DescendantNodes().Where(IsStatement).Select(ReportLineBefore);
        var getters = root.Members.OfType<FieldDeclarationSyntax>().Where(IsParameter).Select(GetterFor);
        return source.WithChanges(lineReports.Concat(getters).OrderBy(change => change.Span.Start));
    }

    /// <summary>Where something is written, as <c>file:line</c>.</summary>
    public static string PlaceOf(SyntaxNode node) => PlaceOf(node.GetLocation());

    /// <inheritdoc cref="PlaceOf(SyntaxNode)"/>
    public static string PlaceOf(Location location)
    {
        var span = location.GetLineSpan();
        return $"{span.Path}:{span.StartLinePosition.Line + 1}";
    }

    /// <summary>Whether a declaration has <c>[Parameter]</c> on it.</summary>
    public static bool IsParameter(MemberDeclarationSyntax member)
    {
        var attributes = member.AttributeLists.SelectMany(list => list.Attributes);
        var names = attributes.Select(attribute => attribute.Name.GetLastToken().ValueText);
        return names.Any(name => name is nameof(Parameter) or nameof(ParameterAttribute));
    }

    /// <summary>Whether a property has the form that a parameter is given here: one getter, and a default.</summary>
    public static bool IsRewrittenParameter(PropertyDeclarationSyntax property)
    {
        var accessors = property.AccessorList?.Accessors ?? [];
        return property.Initializer is not null && accessors.Count == 1 && accessors[0].ExpressionBody is not null;
    }

    /// <summary>The error for a parameter that is declared in some other way.</summary>
    public static InputException MalformedParameter(SyntaxNode declaration) =>
        new(
            PlaceOf(declaration),
            "declare a parameter as one type, name and default, "
                + "such as [Parameter(\"Spot size\", 10, 1000)] double SizeUm = 200;"
        );

    /// <summary>
    /// A variable at the top of a script is parsed as a field, but it runs in its turn as a statement does.
    /// </summary>
    private static bool IsStatement(SyntaxNode node)
    {
        if (node is FieldDeclarationSyntax)
            return node.Parent is CompilationUnitSyntax;
        return node is StatementSyntax && node.Parent is BlockSyntax or GlobalStatementSyntax;
    }

    private static TextChange ReportLineBefore(SyntaxNode statement)
    {
        var method = $"global::{typeof(ScriptGlobals).FullName}.{nameof(ScriptGlobals.ReachedPlace)}";
        var place = SymbolDisplay.FormatLiteral(PlaceOf(statement), quote: true);
        return Insert(statement.SpanStart, $"{method}({place}); ");
    }

    private static TextChange GetterFor(FieldDeclarationSyntax field)
    {
        var variables = field.Declaration.Variables;
        var isPlain = field.Modifiers.Count == 0 && !field.Declaration.Type.IsVar;
        if (!isPlain || variables.Count != 1 || variables[0].Initializer is null)
            throw MalformedParameter(field);

        var name = variables[0].Identifier;
        var key = Parameter.KeyOf(name.ValueText);
        return Insert(name.Span.End, $" {{ get => {nameof(ScriptGlobals.ValueOfParameter)}(\"{key}\", field); }}");
    }

    private static TextChange Insert(int position, string text) => new(new TextSpan(position, length: 0), text);
}
