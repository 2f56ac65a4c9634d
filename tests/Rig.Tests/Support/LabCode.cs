using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Rig.Tests.Support;

/// <summary>Compiles a lab's code in this process, which is far quicker than <c>dotnet build</c>.</summary>
internal static class LabCode
{
    private const string Usings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    /// <summary>.NET, Rig and every package that the tests have.</summary>
    public static IReadOnlyList<PortableExecutableReference> HostReferences { get; } =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path) != "Rig.Tests.dll")
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    /// <summary>Writes an assembly that has the file's name, unless it is given another.</summary>
    /// <param name="path">The <c>.dll</c> to write.</param>
    /// <param name="sources">The text of each source file.</param>
    /// <param name="libraries">Further assemblies. Each takes the place of one of the host's with its name.</param>
    public static string Compile(string path, IEnumerable<string> sources, params string[] libraries)
    {
        var name = Path.GetFileNameWithoutExtension(path);
        var replaced = libraries.Select(Path.GetFileName).Append($"{name}.dll").ToList();
        var references = HostReferences
            .Where(host => !replaced.Contains(Path.GetFileName(host.FilePath)))
            .Concat(libraries.Select(library => MetadataReference.CreateFromImage(File.ReadAllBytes(library))));
        var compilation = CSharpCompilation.Create(
            name,
            sources.Prepend(Usings).Select(text => CSharpSyntaxTree.ParseText(text)),
            references,
            new CSharpCompilationOptions(
                OutputKind.DynamicallyLinkedLibrary,
                nullableContextOptions: NullableContextOptions.Enable
            )
        );

        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using var file = File.Create(path);
        var result = compilation.Emit(file);
        Assert.True(
            result.Success,
            string.Join('\n', result.Diagnostics.Where(d => d.Severity == DiagnosticSeverity.Error))
        );
        return path;
    }

    /// <summary>Compiles the source files in a plug-in's folder to where <c>dotnet build</c> would put them.</summary>
    public static string Build(string pluginFolder) =>
        Compile(
            Path.Combine(pluginFolder, "bin", $"{Path.GetFileName(pluginFolder)}.dll"),
            Directory.GetFiles(pluginFolder, "*.cs").Select(File.ReadAllText)
        );
}
