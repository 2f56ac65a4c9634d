using System.Text.RegularExpressions;
using Rig.Recordings.Days;

namespace Rig.Recordings.Export;

/// <summary>Makes names for files that Windows, macOS and Linux all accept, and all tell apart.</summary>
public static partial class SafeNames
{
    /// <summary>The folder, beside those of the runs, that holds the figures of pooled fits.</summary>
    public const string PooledFolder = "pooled";

    private const int LongestName = 80;

    /// <summary>
    /// A name for each run of a day, by the name of its folder. It has only ASCII letters, digits, hyphens and
    /// underscores, and differs from the others in more than letter case.
    /// </summary>
    public static IReadOnlyDictionary<string, string> OfRuns(Day day)
    {
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase) { PooledFolder };
        var names = new Dictionary<string, string>();

        // A run whose own name is safe has the first claim to it.
        var runs = day.Cells.SelectMany(cell => cell.Runs).OrderBy(run => (Of(run.Name) != run.Name, run.Started));
        foreach (var run in runs)
        {
            var stem = Of(run.Name);
            var name = stem;
            for (var number = 2; taken.Contains(name); number++)
                name = $"{stem}-{number}";
            taken.Add(name);
            names[run.Name] = name;
        }
        return names;
    }

    /// <summary>A safe name that is as like some text as it can be. Different texts may give the same one.</summary>
    public static string Of(string text)
    {
        var plain = Unsafe().Replace(text, "-").Trim('-');
        var name = plain[..Math.Min(plain.Length, LongestName)];
        return name.Length == 0 || WindowsDevice().IsMatch(name) ? $"{name}_" : name;
    }

    [GeneratedRegex("[^A-Za-z0-9_-]+")]
    private static partial Regex Unsafe();

    [GeneratedRegex(@"\A(con|prn|aux|nul|com[0-9]|lpt[0-9])\z", RegexOptions.IgnoreCase)]
    private static partial Regex WindowsDevice();
}
