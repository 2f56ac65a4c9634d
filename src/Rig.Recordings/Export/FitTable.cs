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
    ];

    /// <summary>Writes a new file, with one row for each number of each fit, and one for a fit that has none.</summary>
    public static void Write(string path, IEnumerable<FitRecord> fits)
    {
        var noQuantity = KeyValuePair.Create("", double.NaN);
        using var csv = new CsvWriter(path, Columns);
        foreach (var fit in fits)
        {
            foreach (var (quantity, value) in fit.Values.DefaultIfEmpty(noQuantity))
            {
                var standardError = fit.Errors.GetValueOrDefault(quantity, double.NaN);
                csv.Row(fit.Step, fit.Model, fit.Unit, fit.Verdict, quantity, value, standardError, fit.Reason);
            }
        }
    }
}
