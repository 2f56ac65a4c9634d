using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Scripting;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Plugins;

namespace Rig.Experiments.Scripts;

/// <summary>Finds the assemblies that a script names with <c>#r</c>, and keeps them for the recording.</summary>
/// <remarks>
/// A name that ends in <c>.dll</c> is a path from the file in which it is written. Any other name must be a library of
/// .NET or Rig. A path to a copy of one of those, or to a plug-in, gives the one that is already loaded, since two
/// copies of a type are not the same type.
/// </remarks>
/// <param name="plugins">The lab's plug-ins, which every script can use with no <c>#r</c>.</param>
internal sealed class ScriptLibraries(IReadOnlyList<LabAssembly> plugins) : MetadataReferenceResolver
{
    private static readonly ScriptMetadataResolver HostResolver = ScriptMetadataResolver.Default;

    private readonly List<LabAssembly> referenced = [];
    private readonly Dictionary<string, string> refusalsByReference = [];

    /// <summary>The assemblies that were named and those that they need, without the plug-ins.</summary>
    public IReadOnlyList<LabAssembly> Referenced => referenced;

    /// <summary>The plug-ins, as the compiler takes them.</summary>
    public IEnumerable<MetadataReference> PluginReferences => plugins.Select(ToReference);

    /// <inheritdoc/>
    public override bool ResolveMissingAssemblies => true;

    /// <summary>The lab's assembly with this name, or null.</summary>
    public LabAssembly? Find(string? name)
    {
        var candidates = plugins.Concat(referenced).Concat(plugins.SelectMany(plugin => plugin.Dependencies));
        return candidates.FirstOrDefault(assembly => assembly.Identity.Name == name);
    }

    /// <summary>
    /// Why a <c>#r</c> was refused, if the compiler's error is about one. The compiler says only "not found".
    /// </summary>
    public string? RefusalBehind(Diagnostic error)
    {
        var root = error.Location.SourceTree?.GetRoot();
        var node = root?.FindNode(error.Location.SourceSpan, findInsideTrivia: true);
        var directive = node?.FirstAncestorOrSelf<ReferenceDirectiveTriviaSyntax>(ascendOutOfTrivia: false);
        return directive is null ? null : refusalsByReference.GetValueOrDefault(directive.File.ValueText);
    }

    /// <inheritdoc/>
    public override ImmutableArray<PortableExecutableReference> ResolveReference(
        string reference,
        string? baseFilePath,
        MetadataReferenceProperties properties
    )
    {
        try
        {
            if (InputFile.HasExtension(reference, ".dll"))
                return ResolveFile(reference, baseFilePath, properties);

            // Roslyn asks for its own default libraries in this way too, and some of those do not exist.
            if (LabAssembly.IsPartOfRig(reference))
                return HostResolver.ResolveReference(reference, baseFilePath: null, properties);
            refusalsByReference[reference] =
                $"#r cannot use '{reference}'; give the path of a .dll in the lab's folder. Rig downloads no packages";
        }
        catch (InputException error)
        {
            refusalsByReference[reference] = $"#r cannot use '{reference}': {error.Cause}";
        }
        return [];
    }

    /// <inheritdoc/>
    public override PortableExecutableReference? ResolveMissingAssembly(
        MetadataReference definition,
        AssemblyIdentity referenceIdentity
    )
    {
        if (Find(referenceIdentity.Name) is { } lab)
            return ToReference(lab);
        return HostResolver.ResolveMissingAssembly(definition, referenceIdentity);
    }

    /// <inheritdoc/>
    public override bool Equals(object? other) => ReferenceEquals(this, other);

    /// <inheritdoc/>
    public override int GetHashCode() => referenced.GetHashCode();

    private static PortableExecutableReference ToReference(LabAssembly lab) =>
        MetadataReference.CreateFromImage(ImmutableArray.Create(lab.Image.Span));

    private ImmutableArray<PortableExecutableReference> ResolveFile(
        string reference,
        string? baseFilePath,
        MetadataReferenceProperties properties
    )
    {
        var path = ScriptSources.PathFrom(baseFilePath, reference);
        var name = Path.GetFileNameWithoutExtension(path);
        if (LabAssembly.IsPartOfRig(name))
            return HostResolver.ResolveReference(name, baseFilePath: null, properties);
        if (!File.Exists(path))
            throw new InputException(path, $"there is no such file ({path})");
        if (Find(name) is { } known)
            return [ToReference(known)];

        var library = LabAssembly.Load(path, [.. plugins, .. referenced]);
        referenced.Add(library);
        referenced.AddRange(library.Dependencies);
        return [ToReference(library)];
    }
}
