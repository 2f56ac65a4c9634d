using System.Numerics;
using MathNet.Numerics.Statistics;
using Rig.Core.Generators;
using Rig.Models.Fields;

namespace Rig.Models.Classes;

/// <summary>Cells sorted into classes by the size and kinetics of their receptive fields (Liu et al. 2022).</summary>
/// <remarks>
/// Each cell is a point with two features: its field's diameter and a score for the speed of its time course. Both are
/// scaled to a mean of 0 and an SD of 1, and the points are clustered by k-means. That always gives classes, whether or
/// not the cells fall into distinct types.
/// </remarks>
/// <param name="Members">Each cell's class and features, in the order in which the fields were given.</param>
/// <param name="ExplainedShare">
/// The share of the variance of the two scaled features that the classes' means explain, from 0 to 1.
/// </param>
public sealed record FieldClasses(IReadOnlyList<FieldClass> Members, double ExplainedShare)
{
    private const int MinFieldsPerClass = 3;

    // A feature that varies less than this is the same in every cell, apart from rounding.
    private const double MinFeatureSd = 1e-6;

    /// <summary>Sorts cells into classes. The same fields always give the same classes.</summary>
    /// <param name="fields">
    /// At least three for each class. They must come from one stimulus, so that their time courses have the same lags.
    /// </param>
    /// <param name="classes">How many classes to make.</param>
    /// <param name="cancellation">Abandons the clustering.</param>
    public static Fit<FieldClasses> Of(
        IReadOnlyList<ReceptiveField> fields,
        int classes = 4,
        CancellationToken cancellation = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(classes);
        var fieldsNeeded = MinFieldsPerClass * classes;
        if (fields.Count < fieldsNeeded)
            return Fit.TooLittleData<FieldClasses>($"{fields.Count} fields; {classes} classes need {fieldsNeeded}");

        var diametersUm = fields.Select(field => field.DiameterUm.Value).ToArray();
        var kinetics = KineticsScores.Of(fields);
        var points = Standardised(diametersUm).Zip(Standardised(kinetics), (x, y) => new Vector2(x, y)).ToArray();

        // Even one class needs two distinct points, or there is no variance to explain.
        if (points.Distinct().Count() < Math.Max(2, classes))
            return Fit.TooLittleData<FieldClasses>($"the fields are too alike to make {classes} classes");

        var clustering = KMeans.Cluster(points, classes, new SeededRandom(seed: classes), cancellation);
        var labelsBySize = LabelsByMeanDiameter(clustering.Labels, diametersUm);
        var members = new List<FieldClass>();
        for (var cell = 0; cell < fields.Count; cell++)
        {
            var classNumber = labelsBySize.IndexOf(clustering.Labels[cell]);
            members.Add(new FieldClass(classNumber, diametersUm[cell], kinetics[cell]));
        }

        var totalScatter = points.Sum(point => point.LengthSquared());
        var explainedShare = 1 - (clustering.Scatter / totalScatter);
        return Fit.Good(new FieldClasses([.. members], explainedShare), $"{classes} classes of {fields.Count} fields");
    }

    /// <summary>The values scaled to a mean of 0 and an SD of 1, or zeros if they do not vary.</summary>
    private static float[] Standardised(double[] values)
    {
        var (mean, sd) = values.MeanStandardDeviation();
        if (sd > MinFeatureSd)
            return Array.ConvertAll(values, value => (float)((value - mean) / sd));
        return new float[values.Length];
    }

    /// <summary>The labels that are in use, starting with the one whose cells have the smallest fields.</summary>
    private static List<int> LabelsByMeanDiameter(int[] labels, double[] diametersUm)
    {
        var cellsByLabel = Enumerable.Range(0, labels.Length).GroupBy(cell => labels[cell]);
        var smallestFirst = cellsByLabel.OrderBy(cells => cells.Average(cell => diametersUm[cell]));
        return [.. smallestFirst.Select(cells => cells.Key)];
    }
}
