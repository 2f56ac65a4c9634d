using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Rig.Tests.Source;

/// <summary>Holds every test to <see cref="ChildProcess"/>, which gives each process a time limit.</summary>
public class ProcessRuleTests
{
    [Fact]
    public void Tests_StartAndAwaitProcesses_OnlyThroughChildProcess()
    {
        var trees = SourceTree.Parse(TestData.InRepository("tests/Rig.Tests"));
        var helper = Assert.Single(trees, tree => Path.GetFileName(tree.FilePath) == $"{nameof(ChildProcess)}.cs");
        var findings = trees.Where(tree => tree != helper).SelectMany(Findings).ToList();
        Assert.True(findings.Count == 0, $"Use ChildProcess.Launch and Finish at:\n{string.Join('\n', findings)}");
    }

    [Theory]
    [InlineData("Process.Start(\"cc\");", 1)]
    [InlineData("System.Diagnostics.Process.Start(start)!.WaitForExit();", 2)]
    [InlineData("var p = new Process { StartInfo = start };", 1)]
    [InlineData("Process p = new();", 1)]
    [InlineData("p?.WaitForExit();", 1)]
    [InlineData("p.WaitForExit(-1); p.WaitForExit(Timeout.InfiniteTimeSpan);", 2)]
    [InlineData("await p.WaitForExitAsync(cancel);", 1)]
    [InlineData("ChildProcess.Launch(\"cc\").WaitForExit(250); source.Start(); detector.Process(block);", 0)]
    public void Rule_OnExamples_FindsWhatItShould(string code, int expected) =>
        Assert.Equal(expected, Findings(CSharpSyntaxTree.ParseText(code)).Count());

    private static IEnumerable<string> Findings(SyntaxTree tree) =>
        from node in tree.GetRoot().DescendantNodes()
        where StartsAProcess(node) || WaitsWithoutLimit(node)
        select $"{tree.FilePath}:{node.GetLocation().GetLineSpan().StartLinePosition.Line + 1}";

    private static bool StartsAProcess(SyntaxNode node) =>
        node switch
        {
            MemberAccessExpressionSyntax member => LastName(member) == "Start" && NamesTheType(member.Expression),
            ObjectCreationExpressionSyntax creation => NamesTheType(creation.Type),
            VariableDeclarationSyntax declared => NamesTheType(declared.Type)
                && declared.Variables.Any(each => each.Initializer?.Value is ImplicitObjectCreationExpressionSyntax),
            _ => false,
        };

    private static bool WaitsWithoutLimit(SyntaxNode node)
    {
        if (node is not InvocationExpressionSyntax call)
            return false;

        var method = LastName(call.Expression);
        var limit = call.ArgumentList.Arguments.ToString();
        var isEndless = limit is "" or "-1" || limit.Contains("Infinite");
        return method == "WaitForExitAsync" || (method == "WaitForExit" && isEndless);
    }

    private static bool NamesTheType(SyntaxNode name) => LastName(name) is "Process" or nameof(ChildProcess);

    private static string LastName(SyntaxNode name) => name.GetLastToken().Text;
}
