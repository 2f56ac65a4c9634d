using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Rig.Tests.Source;

/// <summary>
/// Which folders of one project use which, as the compiler sees it. The project's root counts as a folder.
/// </summary>
internal static class FolderGraph
{
    private const string ImplicitUsings =
        "global using System; global using System.Collections.Generic; global using System.IO; "
        + "global using System.Linq; global using System.Threading; global using System.Threading.Tasks;";

    /// <summary>One line for each reference between two folders that is part of a circle, with its causes.</summary>
    public static List<string> Circles(string root, IReadOnlyList<SyntaxTree> trees, string assemblyName)
    {
        var uses = Uses(root, trees, assemblyName).ToLookup(use => (use.From, use.To), use => use.Example);
        bool Reaches(string from, string to, HashSet<string> seen) =>
            from == to || (seen.Add(from) && uses.Any(use => use.Key.From == from && Reaches(use.Key.To, to, seen)));

        return
        [
            .. uses.Where(use => Reaches(use.Key.To, use.Key.From, []))
                .Select(use => $"{use.Key.From} -> {use.Key.To}: {string.Join(", ", use.Distinct().Take(8))}"),
        ];
    }

    private static IEnumerable<(string From, string To, string Example)> Uses(
        string root,
        IReadOnlyList<SyntaxTree> trees,
        string assemblyName
    )
    {
        string FolderOf(SyntaxTree tree) =>
            Path.GetRelativePath(root, tree.FilePath).Split('/', '\\') is [var folder, _, ..] ? folder : "(root)";

        var references = LabCode.HostReferences.Where(file => Path.GetFileName(file.FilePath) != $"{assemblyName}.dll");
        var compilation = CSharpCompilation.Create(
            assemblyName,
            trees.Append(CSharpSyntaxTree.ParseText(ImplicitUsings)),
            references,
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true)
        );
        foreach (var tree in trees)
        {
            var model = compilation.GetSemanticModel(tree);
            foreach (var name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>())
            {
                var symbol = model.GetSymbolInfo(name).Symbol;
                var type = symbol as INamedTypeSymbol ?? symbol?.ContainingType;
                var declared =
                    type?.IsTupleType == false && !type.IsAnonymousType ? type.Locations[0].SourceTree : null;
                if (declared is not null && FolderOf(declared) != FolderOf(tree))
                {
                    var example = $"{Path.GetFileNameWithoutExtension(tree.FilePath)} uses {type!.Name}";
                    yield return (FolderOf(tree), FolderOf(declared), example);
                }
            }
        }
    }
}
