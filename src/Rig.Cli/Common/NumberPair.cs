namespace Rig.Cli.Commands;

/// <summary>Reads the value of a flag that takes two whole numbers, such as <c>1800:600</c>.</summary>
internal static class NumberPair
{
    /// <summary>Gives false unless the text is two whole numbers with one colon between them.</summary>
    public static bool TryParse(string text, out long first, out long second)
    {
        first = 0;
        second = 0;
        var parts = text.Split(':');
        return parts.Length == 2 && long.TryParse(parts[0], out first) && long.TryParse(parts[1], out second);
    }
}
