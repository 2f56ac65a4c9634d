using System.Text.RegularExpressions;

namespace Rig.Recordings.Days;

/// <summary>What a cell's labels say about which piece of tissue it is.</summary>
public static partial class CellLabels
{
    /// <summary>
    /// Whether two sets of labels name the same cell of the same preparation and animal. Letter case and spaces at the
    /// ends do not count, and nor does the species.
    /// </summary>
    public static bool NamesSameCellAs(this Specimen first, Specimen second) =>
        AreSame(first.Animal, second.Animal)
        && AreSame(first.Preparation, second.Preparation)
        && AreSame(first.Cell, second.Cell);

    /// <summary>Whether two labels are the same, apart from letter case and spaces at the ends.</summary>
    public static bool AreSame(string first, string second) =>
        first.Trim().Equals(second.Trim(), StringComparison.OrdinalIgnoreCase);

    /// <summary>A copy with one label changed.</summary>
    /// <param name="labels">The labels.</param>
    /// <param name="subject"><c>animal</c>, <c>species</c>, <c>preparation</c> or <c>cell</c>.</param>
    /// <param name="text">The new label.</param>
    public static Specimen With(this Specimen labels, string subject, string text) =>
        subject switch
        {
            "animal" => labels with { Animal = text },
            "species" => labels with { Species = text },
            "preparation" => labels with { Preparation = text },
            "cell" => labels with { Cell = text },
            _ => throw new ArgumentException($"A cell has no label '{subject}'.", nameof(subject)),
        };

    /// <summary>Each label with its subject, as annotations name it.</summary>
    public static IReadOnlyList<(string Subject, string Text)> BySubject(this Specimen labels) =>
        [
            ("animal", labels.Animal),
            ("species", labels.Species),
            ("preparation", labels.Preparation),
            ("cell", labels.Cell),
        ];

    /// <summary>The label that follows another: <c>c09</c> gives <c>c10</c>, and <c>on</c> gives <c>on 2</c>.</summary>
    public static string After(string label)
    {
        var number = LastNumber().Match(label);
        if (!number.Success)
            return $"{label} 2";

        var nextNumber = $"{long.Parse(number.Value) + 1}".PadLeft(number.Length, '0');
        return label[..number.Index] + nextNumber + label[(number.Index + number.Length)..];
    }

    // Eighteen digits always fit in a long.
    [GeneratedRegex("[0-9]{1,18}", RegexOptions.RightToLeft)]
    private static partial Regex LastNumber();
}
