using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Rig.Tests.Source;

/// <summary>The rules of CONTRIBUTING.md that neither the formatter nor the compiler checks.</summary>
public class StyleTests
{
    private const int LongestLine = 120;

    [Theory]
    [InlineData("src")]
    [InlineData("templates")]
    public void Source_DoesOneThingAStatement(string folder)
    {
        var trees = SourceTree.Parse(TestData.InRepository(folder));
        Assert.NotEmpty(trees);
        var findings = trees.SelectMany(Findings).ToList();
        Assert.True(findings.Count == 0, string.Join('\n', findings));
    }

    [Theory]
    [InlineData("src")]
    [InlineData("tests")]
    [InlineData("templates")]
    public void Lines_CommentsAndStringsToo_FitIn120Columns(string folder)
    {
        var files = Directory.GetFiles(TestData.InRepository(folder), "*.cs", SearchOption.AllDirectories);
        Assert.NotEmpty(files);
        var tooLong = files.SelectMany(file =>
            File.ReadLines(file)
                .Index()
                .Where(line => line.Item.Length > LongestLine)
                .Select(line => $"{file}:{line.Index + 1}")
        );
        Assert.Equal("", string.Join('\n', tooLong));
    }

    [Theory]
    [InlineData("(a, b) = (1, 2);", "assigns several things at once")]
    [InlineData("var (a, b) = (1, 2);", "assigns several things at once")]
    [InlineData("int a = 1, b = 2;", "declares several variables at once")]
    [InlineData("if ((a = F()) > 0) G();", "has a side effect inside an expression")]
    [InlineData("a[i++] = 1;", "has a side effect inside an expression")]
    [InlineData("for (; i++ < 3;) G();", "has a side effect inside an expression")]
    [InlineData("x = a ? 1 : b ? 2 : 3;", "nests ?:")]
    [InlineData("(a, b) = (b, a); var (c, d) = F(); for (i = 0; i < 3; i++) x?.Y = new T { Z = 1 };", null)]
    public void Rules_OnExamples_FindWhatTheyShould(string code, string? expected)
    {
        var findings = Findings(CSharpSyntaxTree.ParseText(code, path: "x"));
        Assert.Equal(expected is null ? [] : [$"x:1: {expected}"], findings);
    }

    private static IEnumerable<string> Findings(SyntaxTree tree) =>
        from node in tree.GetRoot().DescendantNodes()
        let fault = FaultOf(node)
        where fault is not null
        select $"{tree.FilePath}:{node.GetLocation().GetLineSpan().StartLinePosition.Line + 1}: {fault}";

    private static string? FaultOf(SyntaxNode node) =>
        node switch
        {
            AssignmentExpressionSyntax assignment when AssignsSeveral(assignment) => "assigns several things at once",
            VariableDeclarationSyntax { Variables.Count: > 1 } => "declares several variables at once",
            ConditionalExpressionSyntax { Parent: ConditionalExpressionSyntax } => "nests ?:",
            _ when ChangesAVariable(node) && !StandsAlone(node) => "has a side effect inside an expression",
            _ => null,
        };

    private static bool AssignsSeveral(AssignmentExpressionSyntax assignment)
    {
        if (assignment.Right is not TupleExpressionSyntax right)
            return false;
        if (assignment.Left is not TupleExpressionSyntax left)
            return assignment.Left is DeclarationExpressionSyntax;

        var isSwap = left.Arguments.Select(a => $"{a}").SequenceEqual(right.Arguments.Select(a => $"{a}").Reverse());
        return !isSwap;
    }

    private static bool ChangesAVariable(SyntaxNode node) =>
        node is AssignmentExpressionSyntax
        || node.Kind()
            is SyntaxKind.PreIncrementExpression
                or SyntaxKind.PostIncrementExpression
                or SyntaxKind.PreDecrementExpression
                or SyntaxKind.PostDecrementExpression;

    private static bool StandsAlone(SyntaxNode node) =>
        node.Parent switch
        {
            ConditionalAccessExpressionSyntax access => StandsAlone(access),
            ForStatementSyntax loop => loop.Condition != node,
            ExpressionStatementSyntax or InitializerExpressionSyntax => true,
            ArrowExpressionClauseSyntax or LambdaExpressionSyntax => true,
            _ => false,
        };
}
