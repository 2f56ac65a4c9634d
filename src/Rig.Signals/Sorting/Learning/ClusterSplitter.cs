using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>Finds the best way to cut a group of spikes in two.</summary>
/// <remarks>
/// The spikes are ordered along the first principal component of their differences from their mean, and cut where the
/// variance between the two parts is greatest.
/// </remarks>
/// <param name="cloud">The spikes that the groups are drawn from.</param>
/// <param name="capacity">The most spikes in a group.</param>
internal sealed class ClusterSplitter(SpikeCloud cloud, int capacity)
{
    /// <summary>Residuals are shortened to at most this multiple of their median length.</summary>
    private const float MaxRelativeNorm = 1.15f;

    /// <summary>How many times the direction is improved. A rough one is enough to tell two cells apart.</summary>
    private const int PowerIterations = 8;

    private readonly float[] residuals = new float[capacity * SnippetLayout.MaxSlots * WaveformBasis.Features];

    /// <summary>Reorders a group so that its two parts lie one after the other.</summary>
    /// <param name="members">The numbers of the group's spikes in the cloud. They are sorted in place.</param>
    /// <param name="mean">The mean of those spikes.</param>
    /// <returns>How many members are in the first part.</returns>
    public int SortAndCut(int[] members, MeanFeatures mean)
    {
        var centre = cloud.CentreOf(mean);
        var norms = new float[members.Length];
        for (var i = 0; i < members.Length; i++)
        {
            cloud.Residual(members[i], centre, Residual(i));
            norms[i] = TensorPrimitives.Norm(Residual(i));
        }

        var medianNorm = norms.Order().ElementAt(norms.Length / 2);
        ShortenOutliers(norms, medianNorm);

        var scores = PrincipalScores(members.Length, startingResidual: Array.IndexOf(norms, medianNorm));
        Array.Sort(scores, members);
        return BestCut(scores);
    }

    /// <summary>How many of the sorted scores to put in the lower part, for the most variance between parts.</summary>
    private static int BestCut(float[] sortedScores)
    {
        var total = sortedScores.Sum();
        var lowerSum = 0f;
        var bestSeparation = -1f;
        var bestCut = 1;
        for (var lowerCount = 1; lowerCount < sortedScores.Length; lowerCount++)
        {
            lowerSum += sortedScores[lowerCount - 1];
            var upperCount = sortedScores.Length - lowerCount;
            var gap = ((total - lowerSum) / upperCount) - (lowerSum / lowerCount);
            var separation = gap * gap * lowerCount * upperCount;
            if (separation > bestSeparation)
            {
                bestSeparation = separation;
                bestCut = lowerCount;
            }
        }
        return bestCut;
    }

    /// <summary>Overlapping spikes leave very long residuals, which must not choose the direction.</summary>
    private void ShortenOutliers(float[] norms, float medianNorm)
    {
        var maxNorm = MaxRelativeNorm * medianNorm;
        for (var i = 0; i < norms.Length; i++)
        {
            if (norms[i] > maxNorm)
                TensorPrimitives.Multiply(Residual(i), maxNorm / norms[i], Residual(i));
        }
    }

    /// <summary>
    /// Where each residual lies along the first principal component. The component is found by power iteration,
    /// starting from the direction of one of the residuals.
    /// </summary>
    private float[] PrincipalScores(int count, int startingResidual)
    {
        Span<float> direction = stackalloc float[cloud.FeatureCount];
        Residual(startingResidual).CopyTo(direction);
        var scores = new float[count];
        ScoreAlong(direction, scores);
        for (var iteration = 0; iteration < PowerIterations; iteration++)
        {
            var meanScore = TensorPrimitives.Sum(scores) / count;
            direction.Clear();
            for (var i = 0; i < count; i++)
                TensorPrimitives.MultiplyAdd(Residual(i), scores[i] - meanScore, direction, direction);
            ScoreAlong(direction, scores);
        }
        return scores;
    }

    private void ScoreAlong(ReadOnlySpan<float> direction, float[] scores)
    {
        var norm = Math.Max(TensorPrimitives.Norm(direction), float.Epsilon);
        for (var i = 0; i < scores.Length; i++)
            scores[i] = TensorPrimitives.Dot(Residual(i), direction) / norm;
    }

    private Span<float> Residual(int index) => residuals.AsSpan(index * cloud.FeatureCount, cloud.FeatureCount);
}
