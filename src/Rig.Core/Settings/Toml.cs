using System.Text.RegularExpressions;
using Rig.Core.Files;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Rig.Core.Settings;

/// <summary>Reads TOML into settings that remember where they were written.</summary>
/// <remarks>
/// Two common slips are forgiven: a non-breaking space counts as a space, and a decimal comma, as in
/// <c>um_per_px = 7,5</c>, counts as a point. Dates and times are kept as text. Nothing is checked against a settings
/// record here; <see cref="SettingsBinder"/> does that.
/// </remarks>
public static partial class Toml
{
    /// <summary>How deep tables and lists may be nested, so that no file can overflow the stack.</summary>
    internal const int MaxDepth = 16;

    /// <summary>What to tell someone who has pasted a Windows path between double quotes.</summary>
    internal const string BackslashRemedy =
        "between double quotes a backslash starts an escape; write a Windows path in 'single quotes', or with /";

    private const char NonBreakingSpace = '\u00A0';

    /// <summary>Reads a file of up to 1 MiB. Relative paths in it start from the file's own folder.</summary>
    /// <returns>The file's top-level table. Each setting's place is <c>path:line</c>.</returns>
    /// <exception cref="InputException">The file cannot be read, is not TOML or gives a key twice.</exception>
    public static SettingTable Read(string path)
    {
        var text = TextFile.Read(path);
        var folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        return Parse(text, path, folder);
    }

    /// <summary>
    /// Reads the <c>key=value</c> pairs of <c>--set</c>, with each value as in <see cref="ReadValue"/>. If a key comes
    /// twice, the last counts. Relative paths start from the current folder.
    /// </summary>
    /// <exception cref="InputException">An assignment has no key or no equals sign.</exception>
    public static SettingTable ReadAssignments(IEnumerable<string> assignments)
    {
        var table = new SettingTable(place: "--set");
        foreach (var assignment in assignments)
        {
            var place = $"--set {assignment}";
            var parts = assignment.Split('=', count: 2, StringSplitOptions.TrimEntries);
            if (parts is not [var key, var text] || key.Length == 0)
                throw new InputException(place, "write it as key=value");

            var setting = ReadValue(text, place, Environment.CurrentDirectory);
            table = table.With(key, setting);
        }
        return table;
    }

    /// <summary>Reads one value as typed on the command line or in a form.</summary>
    /// <param name="text">A TOML value. Anything else is taken as text, so words need no quotes.</param>
    /// <param name="place">What to blame if the value turns out to be wrong.</param>
    /// <param name="folder">The full path of the folder from which a relative path in the value starts.</param>
    public static Setting ReadValue(string text, string place, string folder)
    {
        try
        {
            var table = Parse($"value = {text}", place, folder);
            return WithPlace(table["value"]!, place);
        }
        catch (InputException)
        {
            return new Setting(text, place, folder);
        }
    }

    /// <summary>Reads a whole document.</summary>
    /// <param name="text">The document, with LF line ends.</param>
    /// <param name="name">What goes before the line number in each setting's place.</param>
    /// <param name="folder">The folder from which relative paths start.</param>
    internal static SettingTable Parse(string text, string name, string folder)
    {
        var withPlainSpaces = text.Replace(NonBreakingSpace, ' ');
        var withDecimalPoints = DecimalComma().Replace(withPlainSpaces, "${before}.${after}");
        var document = ParseSyntax(withDecimalPoints, name);
        return new TomlTableBuilder(name, folder).Build(document);
    }

    /// <summary>Gives a setting, and the items of a list, a place that has no line number.</summary>
    private static Setting WithPlace(Setting setting, string place)
    {
        var value = setting.Value;
        if (value is List<Setting> items)
            value = items.ConvertAll(item => WithPlace(item, place));
        return setting with { Value = value, Place = place };
    }

    private static DocumentSyntax ParseSyntax(string text, string name)
    {
        try
        {
            var document = SyntaxParser.Parse(text, new TomlSerializerOptions { MaxDepth = MaxDepth }, name);
            var firstError = document.Diagnostics.FirstOrDefault(found => found.Kind == DiagnosticMessageKind.Error);
            if (firstError is null)
                return document;

            var line = firstError.Span.Start.Line + 1;
            var isAboutEscape = firstError.Message.Contains("escape", StringComparison.OrdinalIgnoreCase);
            var cause = isAboutEscape ? BackslashRemedy : firstError.Message;
            throw new InputException($"{name}:{line}", $"this is not valid TOML: {cause}");
        }
        catch (TomlException error)
        {
            throw new InputException(name, $"this is not valid TOML: {error.Message}", error);
        }
    }

    /// <summary>Matches a line such as <c>um_per_px = 7,5</c>, which can only mean 7.5.</summary>
    [GeneratedRegex(
        """
            ^(?<before>
                [ \t]* [\w.-]+ [ \t]* = [ \t]*           # the key
                [+-]? (?: 0 | [1-9]\d* (?!,\d{3}\b) )    # the whole part; 1,500 may be thousands, and stays an error
            )
            ,
            (?<after>
                \d+ (?: [eE][+-]?\d+ )?                  # the fraction, and any exponent
                [ \t]* (?: \#.* )?                       # any comment
            )$
            """,
        RegexOptions.Multiline | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex DecimalComma();
}
