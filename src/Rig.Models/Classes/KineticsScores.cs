using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Rig.Models.Fields;

namespace Rig.Models.Classes;

/// <summary>Reduces each cell's time course to one number, which is larger for a slower cell.</summary>
/// <remarks>
/// The number is the score on the first principal component of all the time courses. They are first scaled to unit
/// length, and those of OFF cells are inverted. Otherwise the component would show strength or polarity, not speed.
/// </remarks>
internal static class KineticsScores
{
    // Keeps a time course of zeros from being divided by zero.
    private const double MinLength = 1e-20;

    /// <summary>One score for each field, in the same order. The scores have a mean of 0.</summary>
    public static double[] Of(IReadOnlyList<ReceptiveField> fields)
    {
        // The matrix has a row for each cell and a column for each lag.
        var timeCourses = Matrix<double>.Build.DenseOfRows(fields.Select(NormalisedTimeCourse));
        var mean = timeCourses.ColumnSums() / fields.Count;
        timeCourses.MapIndexedInplace((_, lag, value) => value - mean[lag], Zeros.Include);

        // Eigenvectors come in rising order of their eigenvalues, so the first principal component is the last.
        var scatter = timeCourses.TransposeThisAndMultiply(timeCourses);
        var eigenvectors = scatter.Evd(Symmetricity.Symmetric).EigenVectors;
        var firstComponent = eigenvectors.Column(timeCourses.ColumnCount - 1);
        var scores = timeCourses * firstComponent;

        // An eigenvector's sign is arbitrary, so it is chosen to make the scores rise with the time to peak.
        var peakLagsSeconds = fields.Select(field => field.PeakLagSeconds);
        if (scores.Covariance(peakLagsSeconds) < 0)
            scores = -scores;
        return scores.ToArray();
    }

    private static IEnumerable<double> NormalisedTimeCourse(ReceptiveField field)
    {
        var length = Math.Max(MinLength, TensorPrimitives.Norm(field.TimeCourse));
        var signedLength = field.Polarity == Polarity.On ? length : -length;
        return field.TimeCourse.Select(value => value / signedLength);
    }
}
