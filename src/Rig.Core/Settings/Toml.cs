using System.Text.RegularExpressions;
using Rig.Core.Files;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Rig.Core.Settings;

/// <summary>Reads TOML into settings that remember their lines.</summary>
public static partial class Toml
{
    private const int LimitDepth = 16;

    public static SettingTable Read(string path) =>
        Parse(TextFile.Read(path), path, Path.GetDirectoryName(Path.GetFullPath(path))!);

    /// <summary>Reads <c>key=value</c> pairs from the command line. A value that is not TOML is taken as text.</summary>
    public static SettingTable ReadAssignments(IEnumerable<string> assignments)
    {
        var table = new SettingTable("--set");
        foreach (var assignment in assignments)
        {
            var place = $"--set {assignment}";
            if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, var text])
                throw new InputException(place, "write it as key=value");
            table = table.With(key, ReadValue(text, place, Environment.CurrentDirectory));
        }
        return table;
    }

    /// <summary>One value as typed on the command line or in a form.</summary>
    public static Setting ReadValue(string text, string place, string folder)
    {
        try
        {
            return At(Parse($"value = {text}", place, folder)["value"]!);
        }
        catch (InputException)
        {
            return new Setting(text, place, folder);
        }

        Setting At(Setting setting) =>
            setting with
            {
                Place = place,
                Value = setting.Value is List<Setting> items ? items.ConvertAll(At) : setting.Value,
            };
    }

    internal static SettingTable Parse(string text, string name, string folder)
    {
        var document = ParseSyntax(DecimalComma().Replace(text.Replace('\u00A0', ' '), "$1.$2"), name);
        var root = new SettingTable($"{name}:1");
        var builder = new Builder(name, folder);
        builder.Fill(root, document.KeyValues);
        foreach (var table in document.Tables)
            builder.Fill(builder.Open(root, table), table.Items);
        return root;
    }

    private static DocumentSyntax ParseSyntax(string text, string name)
    {
        try
        {
            var document = SyntaxParser.Parse(text, new TomlSerializerOptions { MaxDepth = LimitDepth }, name);
            if (document.Diagnostics.FirstOrDefault(d => d.Kind == DiagnosticMessageKind.Error) is { } problem)
                throw new InputException(
                    $"{name}:{problem.Span.Start.Line + 1}",
                    $"this is not valid TOML: {problem.Message}"
                );
            return document;
        }
        catch (TomlException error)
        {
            throw new InputException(name, $"this is not valid TOML: {error.Message}", error);
        }
    }

    // "um_per_px = 7,5" can only mean 7.5. Three digits after the comma could be thousands, and stay an error.
    [GeneratedRegex(
        @"^([ \t]*[\w.-]+[ \t]*=[ \t]*[+-]?(?:0|[1-9]\d*(?!,\d{3}\b))),(\d+(?:[eE][+-]?\d+)?[ \t]*(?:#.*)?)$",
        RegexOptions.Multiline
    )]
    private static partial Regex DecimalComma();

    private sealed class Builder(string name, string folder)
    {
        public void Fill(SettingTable table, IEnumerable<KeyValueSyntax> pairs)
        {
            foreach (var pair in pairs)
            {
                var keys = Keys(pair.Key!);
                Descend(table, keys[..^1], pair).Add(keys[^1], At(pair, Value(pair.Value!)));
            }
        }

        public SettingTable Open(SettingTable root, TableSyntaxBase header)
        {
            var keys = Keys(header.Name!);
            if (header is not TableArraySyntax)
                return Descend(root, keys, header.Name!);
            var parent = Descend(root, keys[..^1], header.Name!);
            if (parent[keys[^1]] is null)
                parent.Add(keys[^1], At(header.Name!, new List<Setting>()));
            var table = new SettingTable(Place(header.Name!));
            var list =
                parent[keys[^1]]!.Value as List<Setting>
                ?? throw new InputException(table.Place, $"'{keys[^1]}' is given twice");
            list.Add(At(header.Name!, table));
            return table;
        }

        private SettingTable Descend(SettingTable table, string[] keys, SyntaxNode node)
        {
            if (keys.Length > LimitDepth)
                throw new InputException(Place(node), $"keys may be nested at most {LimitDepth} deep");
            foreach (var key in keys)
            {
                if (table[key] is null)
                    table.Add(key, At(node, new SettingTable(Place(node))));
                table = table[key]!.Value switch
                {
                    SettingTable inner => inner,
                    List<Setting> and [.., { Value: SettingTable last }] => last,
                    _ => throw new InputException(Place(node), $"'{key}' is given twice"),
                };
            }
            return table;
        }

        private object Value(ValueSyntax value)
        {
            if (value is InlineTableSyntax inline)
            {
                var table = new SettingTable(Place(inline));
                Fill(table, inline.Items.Select(item => item.KeyValue!));
                return table;
            }
            return value switch
            {
                StringValueSyntax text => text.Value ?? "",
                IntegerValueSyntax whole => whole.Value,
                FloatValueSyntax real => real.Value,
                BooleanValueSyntax flag => flag.Value,
                ArraySyntax array => array.Items.Select(item => At(item.Value!, Value(item.Value!))).ToList(),
                _ => value.ToString().Split('#')[0].Trim(),
            };
        }

        private static string[] Keys(KeySyntax key) =>
            [
                .. key
                    .DotKeys.Select(part => part.Key)
                    .Prepend(key.Key)
                    .Select(part => (part as BareKeySyntax)?.Key?.Text ?? (part as StringValueSyntax)?.Value ?? ""),
            ];

        private Setting At(SyntaxNode node, object value) => new(value, Place(node), folder);

        private string Place(SyntaxNode node) => $"{name}:{node.Span.Start.Line + 1}";
    }
}
