using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Scripting;
using Rig.Recordings.Log;

namespace Rig.Tests.Plugins;

public sealed class ScriptLibraryTests : IDisposable
{
    private readonly TestLab lab = new();

    public void Dispose() => lab.Dispose();

    [Fact]
    public void Run_ScriptWithAHelperAndAnAssembly_UsesBothAndKeepsCopies()
    {
        var sizes = LabCode.Compile(
            lab.Folder["lib/Sizes.dll"],
            ["public static class Sizes { public static double Um() => 222; }"]
        );
        var shapes = LabCode.Compile(
            lab.Folder["lib/Shapes.dll"],
            [
                "using Rig.Stimuli.Visuals; "
                    + "public static class Shapes { public static Visual Dot() => new Spot(Sizes.Um(), 1); }",
            ],
            sizes
        );
        const string helper =
            "#r \"..\\..\\lib\\Shapes.dll\"\nTask Blink() => rig.Present(Shapes.Dot().For(100.Ms()));";
        lab.Folder.Write("stimuli/shared/helpers.csx", helper);
        lab.Folder.Write("stimuli/blink.csx", "#load \"shared/helpers.csx\"\nawait Blink();");

        var recording = lab.Record("blink", lab.PatchRig());

        Assert.Equal(222, recording.All<EpochQueued>().Single().Scene.Layers[0].Aperture.WidthUm.Values[0]);
        Assert.Equal(
            [("Shapes", TestLab.Sha256(shapes)), ("Sizes", TestLab.Sha256(sizes))],
            recording.Metadata.Libraries.Select(library => (library.Name, library.Sha256))
        );
        Assert.Equal(TestLab.Sha256(shapes), TestLab.Sha256(Path.Combine(recording.Files.Sources, "Shapes.dll")));
        Assert.Equal(TestLab.Sha256(sizes), TestLab.Sha256(Path.Combine(recording.Files.Sources, "Sizes.dll")));
        Assert.Equal(helper, File.ReadAllText(Path.Combine(recording.Files.Sources, "helpers.csx")));
    }

    [Fact]
    public void Run_ReferencesToAPluginAndToRigsOwnCopy_GiveTheLoadedOnes()
    {
        lab.Plugin("ours", "public static class Ours { public static Visual Dot() => new Spot(50, 1); }");
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Rig.Stimuli.dll"), lab.Folder["Rig.Stimuli.dll"]);
        var script = lab.Folder.Write(
            "s.csx",
            "#r \"plugins/ours/ours.dll\"\n#r \"Rig.Stimuli.dll\"\n#r \"System.Text.Json\"\n"
                + "await rig.Present(Ours.Dot().For(100.Ms()));"
        );
        Assert.Empty(lab.Record(script, lab.PatchRig()).Metadata.Libraries);
    }

    [Theory]
    [InlineData("missing.dll", "there is no such file")]
    [InlineData("text.dll", "it is not a .NET assembly")]
    [InlineData("nuget: Some.Package, 1.0", "Rig downloads no packages")]
    public void Check_AReferenceThatCannotBeUsed_NamesItsLineAndCause(string reference, string cause)
    {
        lab.Folder.Write("text.dll", "words");
        var result = lab.Try(
            "check",
            lab.Folder.Write("s.csx", $"// A script.\n#r \"{reference}\"\nawait rig.Wait(1.Seconds());")
        );
        Assert.Equal(2, result.Status);
        Assert.Contains($"s.csx:2: #r cannot use '{reference}'", result.Error);
        Assert.Contains(cause, result.Error);
    }

    [Fact]
    public void Editor_WithTheLabsSettings_AcceptsEveryShippedScript_AndCompletesAndChecksOthers()
    {
        RigCli.Succeed("init", lab.Folder.Root);
        var scripts = Directory.GetFiles(lab.Folder["stimuli"], "*.csx");
        Assert.True(scripts.Length >= 7);
        Assert.All(scripts, script => Assert.Empty(Errors(AsAnEditorSeesIt(File.ReadAllText(script)))));

        var mistaken = AsAnEditorSeesIt("await rig.Presnet(new Spot(100, 1).For(1.Seconds()));");
        Assert.Contains("'Presnet'", Assert.Single(Errors(mistaken)));

        var tree = mistaken.SyntaxTrees.Single();
        var rig = tree.GetRoot().DescendantNodes().OfType<IdentifierNameSyntax>().First();
        var model = mistaken.GetSemanticModel(tree);
        var completions = model.LookupSymbols(rig.SpanStart, model.GetTypeInfo(rig).Type).Select(symbol => symbol.Name);
        Assert.Contains("Present", completions);

        var library = Assert.Single(Directory.GetDirectories(lab.Folder["lib"]));
        Assert.Contains("Shows one stimulus", File.ReadAllText(Path.Combine(library, "Rig.Runner.xml")));
    }

    private static IEnumerable<string> Errors(Compilation compilation) =>
        compilation.GetDiagnostics().Where(d => d.Severity == DiagnosticSeverity.Error).Select(d => d.ToString());

    /// <summary>
    /// OmniSharp reads the response file that its settings name with this parser, and adds .NET itself.
    /// </summary>
    private CSharpCompilation AsAnEditorSeesIt(string script)
    {
        var settings = System.Text.Json.Nodes.JsonNode.Parse(File.ReadAllText(lab.Folder["omnisharp.json"]))!;
        var responseFile = lab.Folder[(string)settings["script"]!["rspFilePath"]!];
        var flags = CSharpCommandLineParser.Script.Parse([$"@{responseFile}"], lab.Folder.Root, sdkDirectory: null);
        Assert.Empty(flags.Errors);

        var runtime = Path.GetDirectoryName(typeof(object).Assembly.Location);
        var dotnet = LabCode.HostReferences.Where(file => Path.GetDirectoryName(file.FilePath) == runtime);
        var named = flags.ResolveMetadataReferences(ScriptMetadataResolver.Default.WithBaseDirectory(lab.Folder.Root));
        return CSharpCompilation.CreateScriptCompilation(
            "script",
            CSharpSyntaxTree.ParseText(
                script,
                new CSharpParseOptions(LanguageVersion.Latest, kind: SourceCodeKind.Script)
            ),
            named.Concat(dotnet),
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, usings: flags.CompilationOptions.Usings)
        );
    }
}
