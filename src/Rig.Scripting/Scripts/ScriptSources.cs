using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;
using Rig.Core;
using Rig.Core.Files;

namespace Rig.Experiments.Scripts;

/// <summary>Reads a script and the files that it loads, each once, and keeps their text for the recording.</summary>
internal sealed class ScriptSources : SourceReferenceResolver
{
    /// <summary>Each file's text as the user wrote it, by path, in the order read.</summary>
    public OrderedDictionary<string, string> Texts { get; } = [];

    /// <summary>Why a loaded file was refused. The compiler would bury that in a message of its own.</summary>
    public InputException? Refusal { get; private set; }

    /// <summary>The first line of a script that is a comment, which serves as its description.</summary>
    public static string FirstComment(string text)
    {
        var lines = text.Split('\n', StringSplitOptions.TrimEntries);
        var comment = lines.FirstOrDefault(line => line.StartsWith("//", StringComparison.Ordinal), defaultValue: "");
        return comment.TrimStart('/', ' ');
    }

    /// <summary>The full path that a <c>#load</c> or <c>#r</c> means, with either kind of slash.</summary>
    /// <param name="scriptPath">The file in which it is written.</param>
    /// <param name="written">The path between its quotes.</param>
    public static string PathFrom(string? scriptPath, string written)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(scriptPath!))!;
        return Path.GetFullPath(written.Replace('\\', '/'), folder);
    }

    /// <inheritdoc/>
    public override SourceText ReadText(string resolvedPath)
    {
        try
        {
            if (!Texts.ContainsKey(resolvedPath))
                Texts[resolvedPath] = TextFile.Read(resolvedPath);
            return ScriptRewriter.Rewrite(Texts[resolvedPath], resolvedPath);
        }
        catch (InputException error)
        {
            Refusal ??= error;
            throw;
        }
    }

    /// <inheritdoc/>
    public override Stream OpenRead(string resolvedPath)
    {
        var text = ReadText(resolvedPath).ToString();
        return new MemoryStream(Encoding.UTF8.GetBytes(text));
    }

    /// <inheritdoc/>
    public override string NormalizePath(string path, string? baseFilePath) => path;

    /// <inheritdoc/>
    public override string? ResolveReference(string path, string? baseFilePath)
    {
        var fullPath = PathFrom(baseFilePath, path);
        return File.Exists(fullPath) ? fullPath : null;
    }

    /// <inheritdoc/>
    public override bool Equals(object? other) => ReferenceEquals(this, other);

    /// <inheritdoc/>
    public override int GetHashCode() => Texts.GetHashCode();
}
