using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;
using Rig.Core;
using Rig.Core.Files;

namespace Rig.Experiments.Scripts;

/// <summary>Reads a script and the files that it loads, each once, and keeps their text for the recording.</summary>
internal sealed class ScriptSources : SourceReferenceResolver
{
    public OrderedDictionary<string, string> Texts { get; } = [];

    /// <summary>Why a loaded file was refused. The compiler would bury it in a message of its own.</summary>
    public InputException? Refusal { get; private set; }

    public override SourceText ReadText(string resolvedPath)
    {
        try
        {
            if (!Texts.TryGetValue(resolvedPath, out var text))
                Texts[resolvedPath] = text = TextFile.Read(resolvedPath);
            return ScriptRewriter.Rewrite(text, resolvedPath);
        }
        catch (InputException error)
        {
            Refusal ??= error;
            throw;
        }
    }

    public override Stream OpenRead(string resolvedPath) =>
        new MemoryStream(Encoding.UTF8.GetBytes(ReadText(resolvedPath).ToString()));

    public override string NormalizePath(string path, string? baseFilePath) => path;

    public override string? ResolveReference(string path, string? baseFilePath)
    {
        var full = Path.GetFullPath(path.Replace('\\', '/'), Path.GetDirectoryName(Path.GetFullPath(baseFilePath!))!);
        return File.Exists(full) ? full : null;
    }

    public override bool Equals(object? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => Texts.GetHashCode();
}
