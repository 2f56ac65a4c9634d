using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Rig.Core.Generators;
using Rig.Models.Fields;

namespace Rig.Models.Classes;

/// <param name="Class">From 0, in order of the classes' mean diameter.</param>
/// <param name="Kinetics">The time course's score on the first principal component; slower is larger.</param>
public sealed record FieldClass(int Class, double DiameterUm, double Kinetics);

/// <summary>Classes of cells by k-means on field size and kinetics (Liu et al. 2022).</summary>
/// <param name="Members">In the order of the fields.</param>
/// <param name="ExplainedShare">Of the variance of the two standardised features, by the classes' means.</param>
public sealed record FieldClasses(IReadOnlyList<FieldClass> Members, double ExplainedShare)
{
    private const int FewestEach = 3;
    private const int Starts = 20;
    private const int MostSteps = 100;

    /// <param name="fields">From one stimulus, so that their time courses have the same lags.</param>
    public static Fit<FieldClasses> Of(
        IReadOnlyList<ReceptiveField> fields,
        int classes = 4,
        CancellationToken cancellation = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(classes);
        if (fields.Count < FewestEach * classes)
            return Fit.TooLittleData<FieldClasses>(
                $"{fields.Count} fields; {classes} classes need {FewestEach * classes}"
            );
        double[] sizes = [.. fields.Select(field => field.DiameterUm.Value)],
            kinetics = Kinetics(fields);
        Vector2[] points = [.. Standardised(sizes).Zip(Standardised(kinetics), (x, y) => new Vector2(x, y))];
        if (points.Distinct().Count() < Math.Max(2, classes))
            return Fit.TooLittleData<FieldClasses>($"the fields are too alike to make {classes} classes");
        var random = new SeededRandom(classes);
        var (labels, scatter) = Enumerable
            .Range(0, Starts)
            .Select(_ => KMeans(points, classes, random, cancellation))
            .MinBy(result => result.Scatter);
        var order = labels
            .Zip(sizes)
            .GroupBy(cell => cell.First, cell => cell.Second)
            .OrderBy(group => group.Average())
            .Select(group => group.Key)
            .ToList();
        return Fit.Good(
            new FieldClasses(
                [.. labels.Select((label, i) => new FieldClass(order.IndexOf(label), sizes[i], kinetics[i]))],
                1 - (scatter / points.Sum(point => point.LengthSquared()))
            ),
            $"{classes} classes of {fields.Count} fields"
        );
    }

    /// <summary>OFF time courses are inverted, or the first component would be polarity.</summary>
    private static double[] Kinetics(IReadOnlyList<ReceptiveField> fields)
    {
        var courses = Matrix<double>.Build.DenseOfRows(
            fields.Select(field =>
            {
                double length =
                    (field.Polarity == Polarity.On ? 1 : -1) * Math.Max(1e-20, TensorPrimitives.Norm(field.TimeCourse));
                return field.TimeCourse.Select(value => value / length);
            })
        );
        var mean = courses.ColumnSums() / fields.Count;
        courses.MapIndexedInplace((_, lag, value) => value - mean[lag], Zeros.Include);
        var scores =
            courses
            * courses
                .TransposeThisAndMultiply(courses)
                .Evd(Symmetricity.Symmetric)
                .EigenVectors.Column(courses.ColumnCount - 1);
        return [.. scores.Covariance(fields.Select(field => field.PeakLagSeconds)) < 0 ? -scores : scores];
    }

    private static IEnumerable<float> Standardised(double[] values)
    {
        var (mean, sd) = values.MeanStandardDeviation();
        return values.Select(value => sd > 1e-6 ? (float)((value - mean) / sd) : 0);
    }

    /// <summary>Lloyd's algorithm from a k-means++ start.</summary>
    private static (int[] Labels, double Scatter) KMeans(
        Vector2[] points,
        int classes,
        SeededRandom random,
        CancellationToken cancellation
    )
    {
        List<Vector2> centres = [points[random.Below(points.Length)]];
        float Distance(Vector2 point) => Vector2.DistanceSquared(point, centres[Nearest(centres, point)]);
        // The first of exponential clocks to ring is drawn in proportion to its rate.
        while (centres.Count < classes)
            centres.Add(points.MaxBy(point => Distance(point) / random.Exponential()));
        int[] labels = [];
        for (var step = 0; step < MostSteps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            var next = Array.ConvertAll(points, point => Nearest(centres, point));
            if (next.SequenceEqual(labels))
                break;
            labels = next;
            foreach (var members in labels.Zip(points).GroupBy(cell => cell.First, cell => cell.Second))
                centres[members.Key] = members.Aggregate(Vector2.Add) / members.Count();
        }
        return (labels, points.Sum(Distance));
    }

    private static int Nearest(List<Vector2> centres, Vector2 point)
    {
        var nearest = 0;
        for (var i = 1; i < centres.Count; i++)
            nearest =
                Vector2.DistanceSquared(point, centres[i]) < Vector2.DistanceSquared(point, centres[nearest])
                    ? i
                    : nearest;
        return nearest;
    }
}
