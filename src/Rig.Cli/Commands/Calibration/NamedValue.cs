using System.CommandLine;
using System.Globalization;
using Rig.Core;

namespace Rig.Cli.Commands;

/// <summary>One use of a flag that takes <c>name=value</c>, such as <c>--filter nd1=1.02</c>.</summary>
/// <param name="Name">The text before the first equals sign, which is never empty.</param>
/// <param name="Value">The text after it, which is never empty either: a number or a file's path.</param>
/// <param name="Place">The flag and its text as they were typed, for an error to name.</param>
internal sealed record NamedValue(string Name, string Value, string Place)
{
    /// <summary>The value as a number, or null if it is not one.</summary>
    public double? Number =>
        double.TryParse(Value, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : null;

    /// <summary>Makes such a flag, which may be repeated.</summary>
    /// <param name="flag">Its name, with the dashes.</param>
    /// <param name="form">How its text is written, as the help shows it, such as <c>name=area</c>.</param>
    /// <param name="description">A sentence for the help.</param>
    public static Option<string[]> Option(string flag, string form, string description) =>
        new(flag) { Description = $"{description} May be repeated.", HelpName = form };

    /// <summary>Every use of a flag, in the order in which they were typed.</summary>
    /// <exception cref="InputException">One lacks a name or a value, or repeats a name in any case.</exception>
    public static List<NamedValue> ReadAll(ParseResult line, Option<string[]> option)
    {
        var values = new List<NamedValue>();
        foreach (var text in line.GetValue(option) ?? [])
        {
            var place = $"{option.Name} {text}";
            var parts = text.Split('=', count: 2, StringSplitOptions.TrimEntries);
            if (parts.Length != 2 || parts.Any(string.IsNullOrEmpty))
                throw new InputException(place, $"write it as {option.HelpName}");

            var name = parts[0];
            if (values.Exists(earlier => earlier.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
                throw new InputException(place, $"'{name}' is given twice");
            values.Add(new NamedValue(name, Value: parts[1], place));
        }
        return values;
    }
}
