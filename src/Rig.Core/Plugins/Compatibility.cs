using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Runtime.Loader;

namespace Rig.Core.Plugins;

/// <summary>Checks that a lab's assembly can run with this Rig.</summary>
/// <remarks>
/// .NET looks for a library, type or method only when the code that uses it first runs, which could be in the middle
/// of a recording. So every name that the assembly refers to is looked up when it is loaded.
/// </remarks>
internal static class Compatibility
{
    /// <summary>The first version of Rig whose libraries a lab's code can be built against.</summary>
    private static readonly Version OldestRig = new(0, 2, 0, 0);

    /// <summary>Why the assembly cannot be used, or null if it can.</summary>
    public static string? ProblemOf(LabAssembly lab, AssemblyLoadContext context)
    {
        var references = lab.Assembly.GetReferencedAssemblies();
        foreach (var reference in references)
        {
            if (VersionProblem(reference) is { } problem)
                return problem;
        }
        foreach (var reference in references)
        {
            if (!CanLoad(reference, context))
                return $"it needs {reference.Name} {reference.Version}, which is neither beside it nor part of Rig";
        }
        return MissingMember(lab);
    }

    private static string? VersionProblem(AssemblyName reference)
    {
        if (!HostAssemblies.IsRigLibrary(reference.Name ?? "") || reference.Version is not { } builtFor)
            return null;

        var running = HostAssemblies.RigVersion;
        var versions =
            $"it was built for Rig {builtFor.ToString(fieldCount: 3)}, "
            + $"and this is {running.ToString(fieldCount: 3)}";
        if (builtFor < OldestRig)
            return $"it is too old: {versions}; build it again";
        if (builtFor > running)
            return $"it is too new: {versions}; update Rig";
        return null;
    }

    private static bool CanLoad(AssemblyName reference, AssemblyLoadContext context)
    {
        try
        {
            context.LoadFromAssemblyName(reference);
            return true;
        }
        catch (Exception error) when (error is FileNotFoundException or FileLoadException)
        {
            return false;
        }
    }

    private static string? MissingMember(LabAssembly lab)
    {
        using var file = new PEReader([.. lab.Image.Span]);
        var metadata = file.GetMetadataReader();
        var typeTokens = metadata.TypeReferences.Select(type => MetadataTokens.GetToken(type));
        var memberTokens = metadata.MemberReferences.Select(member => MetadataTokens.GetToken(member));

        foreach (var token in typeTokens.Concat(memberTokens))
        {
            try
            {
                lab.Assembly.ManifestModule.ResolveMember(token);
            }
            catch (Exception error) when (error is TypeLoadException or MissingMemberException)
            {
                return $"it uses something that is not there ({error.Message.TrimEnd('.')}); build it again";
            }
            catch (ArgumentException)
            {
                // A member of an open generic type has no meaning by itself. Its type has been looked up.
            }
        }
        return null;
    }
}
