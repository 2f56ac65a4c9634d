using System.Globalization;

namespace Rig.Experiments.Protocols;

/// <summary>Keeps several numbers in one condition of a trial, as a text with spaces between them.</summary>
internal static class NumberList
{
    /// <summary>The text for some numbers, from which they are read back exactly.</summary>
    public static string Write(IEnumerable<double> numbers) =>
        string.Join(' ', numbers.Select(number => number.ToString("R", CultureInfo.InvariantCulture)));

    /// <summary>The numbers in one of a trial's conditions.</summary>
    public static double[] Read(Trial trial, string key)
    {
        var words = ((string)trial.Epoch.Conditions[key]).Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return Array.ConvertAll(words, word => double.Parse(word, CultureInfo.InvariantCulture));
    }
}
