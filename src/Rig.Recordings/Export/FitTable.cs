using Rig.Core.Files;
using Rig.Recordings.Log;

namespace Rig.Recordings.Export;

/// <summary>Fits as a CSV table.</summary>
public static class FitTable
{
    private static readonly string[] Columns =
    [
        "step",
        "model",
        "unit",
        "verdict",
        "quantity",
        "value",
        "standard_error",
        "reason",
        "group",
    ];

    /// <summary>Writes a new file, with one row for each number of each fit, and one for a fit that has none.</summary>
    public static void Write(string path, IEnumerable<FitRecord> fits)
    {
        using var csv = new CsvWriter(path, Columns);
        foreach (var fit in fits)
        {
            foreach (var (quantity, value, error) in NumbersOf(fit))
                csv.Row(fit.Step, fit.Model, fit.Unit, fit.Verdict, quantity, value, error, fit.Reason, fit.Group);
        }
    }

    /// <summary>
    /// Each number of a fit with its standard error, or one with no name and no value if it has none.
    /// </summary>
    internal static IEnumerable<(string Quantity, double Value, double Error)> NumbersOf(FitRecord fit)
    {
        var noQuantity = KeyValuePair.Create("", double.NaN);
        foreach (var (quantity, value) in fit.Values.DefaultIfEmpty(noQuantity))
            yield return (quantity, value, fit.Errors.GetValueOrDefault(quantity, double.NaN));
    }
}
