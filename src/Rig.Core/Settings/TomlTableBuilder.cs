using Tomlyn.Syntax;

namespace Rig.Core.Settings;

/// <summary>Turns the syntax tree of a TOML document into nested <see cref="SettingTable"/>s.</summary>
/// <remarks>
/// TOML writes nested tables flat, under headers such as <c>[display.marker]</c> or with dotted keys. The builder
/// follows each such path of keys down from the top, creating the tables that are missing. It works from the syntax
/// tree because that still knows the line of every value.
/// </remarks>
/// <param name="fileName">What goes before the line number in each setting's place.</param>
/// <param name="folder">The folder from which relative paths start.</param>
internal sealed class TomlTableBuilder(string fileName, string folder)
{
    /// <summary>Builds the document's top-level table.</summary>
    public SettingTable Build(DocumentSyntax document)
    {
        var root = new SettingTable(place: $"{fileName}:1");
        AddPairs(root, document.KeyValues);
        foreach (var section in document.Tables)
        {
            var header = section.Name!;
            var table =
                section is TableArraySyntax
                    ? AppendTableToList(root, header)
                    : FindOrAddTable(root, SplitKey(header), header);
            AddPairs(table, section.Items);
        }
        return root;
    }

    private void AddPairs(SettingTable table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (var pair in pairs)
        {
            var keys = SplitKey(pair.Key!);
            var parent = FindOrAddTable(table, keys[..^1], pair);
            var value = ConvertValue(pair.Value!);
            parent.Add(keys[^1], SettingAt(pair, value));
        }
    }

    /// <summary>Starts the next table of a list, for a header such as <c>[[amplifier]]</c>.</summary>
    private SettingTable AppendTableToList(SettingTable root, KeySyntax header)
    {
        var keys = SplitKey(header);
        var listKey = keys[^1];
        var parent = FindOrAddTable(root, keys[..^1], header);
        if (parent[listKey] is null)
            parent.Add(listKey, SettingAt(header, new List<Setting>()));

        if (parent[listKey]!.Value is not List<Setting> list)
            throw new InputException(PlaceOf(header), $"'{listKey}' is given twice");

        var table = new SettingTable(PlaceOf(header));
        list.Add(SettingAt(header, table));
        return table;
    }

    /// <summary>Follows a path of keys down from a table. A list of tables stands for its last table.</summary>
    private SettingTable FindOrAddTable(SettingTable start, string[] keys, SyntaxNode writtenAt)
    {
        var place = PlaceOf(writtenAt);
        if (keys.Length > Toml.MaxDepth)
            throw new InputException(place, $"keys may be nested at most {Toml.MaxDepth} deep");

        var table = start;
        foreach (var key in keys)
        {
            if (table[key] is null)
                table.Add(key, SettingAt(writtenAt, new SettingTable(place)));

            var value = table[key]!.Value;
            if (value is List<Setting> { Count: > 0 } list)
                value = list[^1].Value;
            table = value as SettingTable ?? throw new InputException(place, $"'{key}' is given twice");
        }
        return table;
    }

    private object ConvertValue(ValueSyntax value) =>
        value switch
        {
            StringValueSyntax text => text.Value ?? "",
            IntegerValueSyntax whole => whole.Value,
            FloatValueSyntax real => real.Value,
            BooleanValueSyntax flag => flag.Value,
            ArraySyntax array => ConvertArray(array),
            InlineTableSyntax table => ConvertInlineTable(table),
            _ => TextWithoutComment(value),
        };

    private List<Setting> ConvertArray(ArraySyntax array)
    {
        var settings = new List<Setting>();
        foreach (var item in array.Items)
        {
            var value = ConvertValue(item.Value!);
            settings.Add(SettingAt(item.Value!, value));
        }
        return settings;
    }

    private SettingTable ConvertInlineTable(InlineTableSyntax syntax)
    {
        var table = new SettingTable(PlaceOf(syntax));
        AddPairs(table, syntax.Items.Select(item => item.KeyValue!));
        return table;
    }

    /// <summary>A date or time as it was written. The syntax's own text includes any comment after it.</summary>
    private static string TextWithoutComment(ValueSyntax value) => value.ToString().Split('#')[0].Trim();

    /// <summary>The parts of a dotted key: <c>display.marker</c> gives "display" and "marker".</summary>
    private static string[] SplitKey(KeySyntax key)
    {
        var laterParts = key.DotKeys.Select(part => KeyText(part.Key));
        return [KeyText(key.Key), .. laterParts];
    }

    private static string KeyText(SyntaxNode? part) =>
        part switch
        {
            BareKeySyntax bare => bare.Key?.Text ?? "",
            StringValueSyntax quoted => quoted.Value ?? "",
            _ => "",
        };

    private Setting SettingAt(SyntaxNode node, object value) => new(value, PlaceOf(node), folder);

    private string PlaceOf(SyntaxNode node) => $"{fileName}:{node.Span.Start.Line + 1}";
}
