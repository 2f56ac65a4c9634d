using Rig.Core;
using Rig.Core.Settings;
using Rig.Models;

namespace Rig.Experiments.Analyses;

/// <summary>A result flattened into named numbers, as recordings and tables keep them.</summary>
/// <param name="Values">By name in snake case: <c>PeakHz</c> becomes <c>peak_hz</c>.</param>
/// <param name="Errors">The standard errors of those values that have one.</param>
internal readonly record struct FitNumbers(Dictionary<string, double> Values, Dictionary<string, double> Errors)
{
    /// <summary>Takes the numbers, flags, estimates and points among an object's properties.</summary>
    public static FitNumbers Of(object? result)
    {
        var numbers = new FitNumbers([], []);
        if (result is null)
            return numbers;

        foreach (var property in result.GetType().GetProperties())
        {
            var isIndexer = property.GetIndexParameters().Length > 0;
            if (!isIndexer)
                numbers.Add(Parameter.KeyOf(property.Name), property.GetValue(result));
        }
        return numbers;
    }

    private void Add(string key, object? value)
    {
        switch (value)
        {
            case Estimate estimate:
                Values[key] = estimate.Value;
                Errors[key] = estimate.StandardError;
                break;
            case PointUm point:
                Values[$"{key}_x_um"] = point.X;
                Values[$"{key}_y_um"] = point.Y;
                break;
            case double or float or int or long or bool:
                Values[key] = Convert.ToDouble(value);
                break;
        }
    }
}
