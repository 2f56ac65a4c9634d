using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis.CSharp;

namespace Rig.Tests.Source;

public class LayoutTests
{
    // Everything that each project may reach, directly or through another.
    private static readonly Dictionary<string, string> MayUse = new()
    {
        ["Core"] = "",
        ["Stimuli"] = "Core",
        ["Acquisition"] = "Core",
        ["Signals"] = "Core",
        ["Models"] = "Core",
        ["Devices"] = "Core",
        ["Display"] = "Core Stimuli",
        ["Recordings"] = "Core Stimuli",
        ["Simulation"] = "Core Stimuli",
        ["Engine"] = "Core Stimuli Signals Devices Recordings",
        ["Runner"] = "Core Stimuli Signals Devices Recordings Models Engine",
        ["Protocols"] = "Core Stimuli Signals Devices Recordings Models Engine Runner",
        ["Scripting"] = "Core Stimuli Signals Devices Recordings Models Engine Runner Protocols",
        ["Experiments"] = "Core Stimuli Signals Devices Recordings Models Engine Runner Protocols Scripting",
        ["Operator"] = "Core Stimuli Signals Devices Recordings Models Engine Runner Protocols Scripting Experiments",
        ["Hosting"] =
            "Core Stimuli Signals Devices Recordings Models Engine Runner Protocols Scripting "
            + "Acquisition Display Simulation",
    };

    public static TheoryData<string> Projects => [.. SourceTree.Projects];

    public static TheoryData<string> Libraries => [.. SourceTree.Projects.Except(["Rig.Cli"])];

    [Theory]
    [MemberData(nameof(Libraries))]
    public void References_OfEachProject_RunOneWay(string project)
    {
        var allowed = MayUse[project["Rig.".Length..]].Split(' ').Select(name => $"Rig.{name}");
        Assert.Empty(Reached(project).Except(allowed));
    }

    [Theory]
    [Long]
    [MemberData(nameof(Projects))]
    public void References_BetweenTheFoldersOfAProject_RunOneWay(string project)
    {
        var folder = SourceTree.FolderOf(project);
        var trees = SourceTree.Parse(folder);
        Assert.NotEmpty(trees);
        var circles = FolderGraph.Circles(folder, trees, project == "Rig.Cli" ? "rig" : project);
        Assert.True(circles.Count == 0, string.Join('\n', circles));
    }

    [Fact]
    public void FolderGraph_ThreeFoldersInACircle_NamesThoseThreeAlone()
    {
        var root = Path.GetFullPath("project");
        (string File, string Text)[] files =
        [
            ("A/A.cs", "class A { public const int N = 1; B b; }"),
            ("B/B.cs", "class B { void F() => C.G(); }"),
            ("C/C.cs", "class C { public static void G() { var n = A.N; } }"),
            ("D/D.cs", "class D { A a; int C; }"),
        ];
        var trees = files.Select(file => CSharpSyntaxTree.ParseText(file.Text, path: Path.Combine(root, file.File)));
        Assert.Equal(
            ["A -> B: A uses B", "B -> C: B uses C", "C -> A: C uses A"],
            FolderGraph.Circles(root, [.. trees], "Project")
        );
    }

    [Fact]
    public void Internals_AreSharedOnlyWithinTheRunnersOwnLayers()
    {
        // So the built-in protocols, analyses and drivers have only the API that a plug-in has.
        var shared = SourceTree.Projects.SelectMany(project =>
            Load(project)
                .GetCustomAttributes<InternalsVisibleToAttribute>()
                .Where(friend => friend.AssemblyName is not ("Rig.Tests" or "Rig.Benchmarks"))
                .Select(friend => $"{project} to {friend.AssemblyName}")
        );
        Assert.Equal(["Rig.Engine to Rig.Runner", "Rig.Runner to Rig.Scripting"], shared);
    }

    [Fact]
    public void Roslyn_IsUsedByScriptingAlone() =>
        Assert.Equal(
            ["Rig.Scripting"],
            SourceTree.Projects.Where(project =>
                Load(project)
                    .GetReferencedAssemblies()
                    .Any(name => name.Name!.StartsWith("Microsoft.CodeAnalysis", StringComparison.Ordinal))
            )
        );

    [Fact]
    public void Experiments_HasNoCodeOfItsOwn_AndForwardsToTheFourProjects()
    {
        var experiments = Load("Rig.Experiments");
        Assert.Empty(experiments.GetExportedTypes());
        var targets = experiments.GetForwardedTypes().Select(type => type.Assembly.GetName().Name).Distinct().Order();
        Assert.Equal(["Rig.Engine", "Rig.Protocols", "Rig.Runner", "Rig.Scripting"], targets);
    }

    private static Assembly Load(string project) => Assembly.Load(project == "Rig.Cli" ? "rig" : project);

    private static IEnumerable<string> Reached(string project) =>
        SourceTree.References(project).SelectMany(used => Reached(used).Append(used)).Distinct();
}
