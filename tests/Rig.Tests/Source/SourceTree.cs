using System.Xml.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Rig.Tests.Source;

/// <summary>Reads Rig's own projects and source files.</summary>
internal static class SourceTree
{
    public static string[] Projects { get; } =
    [.. Directory.GetDirectories(TestData.InRepository("src")).Select(folder => Path.GetFileName(folder)).Order()];

    public static string FolderOf(string project) => TestData.InRepository($"src/{project}");

    /// <summary>The <c>Include</c> of each item of one kind in a project's file.</summary>
    public static IEnumerable<string> Items(string project, string kind) =>
        XDocument
            .Load(Path.Combine(FolderOf(project), $"{project}.csproj"))
            .Descendants(kind)
            .Select(item => (string)item.Attribute("Include")!);

    public static IEnumerable<string> References(string project) =>
        Items(project, "ProjectReference").Select(path => Path.GetFileNameWithoutExtension(path));

    public static List<SyntaxTree> Parse(string folder) =>
        [
            .. Directory
                .EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories)
                .Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(path), path: path)),
        ];
}
