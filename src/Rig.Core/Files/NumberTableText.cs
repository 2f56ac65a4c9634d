using System.Text.RegularExpressions;

namespace Rig.Core.Files;

/// <summary>The text of a <see cref="NumberTable"/> as numbered lines, and the errors that point to them.</summary>
/// <param name="path">The file's name in messages.</param>
/// <param name="text">The file's whole text.</param>
internal sealed partial class NumberTableText(string path, string text)
{
    private const int MaxExcerptLength = 40;

    /// <summary>The lines that are not blank, each with its number in the file from 1.</summary>
    public IEnumerable<(int Number, string Text)> Lines()
    {
        using var reader = new StringReader(text);
        var number = 1;
        var line = reader.ReadLine();
        while (line is not null)
        {
            if (!string.IsNullOrWhiteSpace(line))
                yield return (number, line);

            number++;
            line = reader.ReadLine();
        }
    }

    /// <summary>The first line that is not blank; empty if there is none.</summary>
    public string FirstLine() => Lines().Select(line => line.Text).FirstOrDefault(defaultValue: "");

    /// <summary>An exception, for the caller to throw, about the whole file.</summary>
    public InputException Error(string cause) => new(path, cause);

    /// <summary>An exception, for the caller to throw, about one line.</summary>
    public InputException ErrorAt(int lineNumber, string cause) => new($"{path}:{lineNumber}", cause);

    /// <summary>
    /// Whether a line starts with #, % or //, or with the arrows by which a spectrometer marks its data's ends. A
    /// spreadsheet's error such as #N/A is not a comment.
    /// </summary>
    public static bool IsComment(string line)
    {
        var start = line.AsSpan().TrimStart(" \t\"");
        var hasCommentMark =
            start.StartsWith('#') || start.StartsWith('%') || start.StartsWith("//") || start.StartsWith(">>>");
        return hasCommentMark && !NumberTableCells.IsMeantAsValue(line);
    }

    /// <summary>The separator that a line such as Excel's <c>sep=;</c> declares; null for any other line.</summary>
    public static char? DeclaredSeparator(string line)
    {
        var match = SeparatorDeclaration().Match(line);
        return match.Success ? match.Groups["separator"].Value[0] : null;
    }

    /// <summary>A cell or line, trimmed and cut short enough to quote in a message.</summary>
    public static string Excerpt(string cellOrLine)
    {
        var trimmed = cellOrLine.Trim();
        return trimmed.Length > MaxExcerptLength ? trimmed[..MaxExcerptLength] + "…" : trimmed;
    }

    [GeneratedRegex("""^"?sep=(?<separator>.)"?[,;\s]*$""", RegexOptions.IgnoreCase)]
    private static partial Regex SeparatorDeclaration();
}
