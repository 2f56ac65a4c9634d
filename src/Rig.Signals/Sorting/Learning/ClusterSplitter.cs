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

    private readonly ClusterCentre centre = new();
    private readonly float[] residuals = new float[capacity * FeatureMath.MaxCount];

    /// <summary>Reorders a group so that its two parts lie one after the other.</summary>
    /// <param name="members">The numbers of the group's spikes in the cloud. They are sorted in place.</param>
    /// <param name="mean">The mean of those spikes.</param>
    /// <returns>How many members are in the first part.</returns>
    public int SortAndCut(Span<int> members, MeanFeatures mean)
    {
        centre.MoveTo(mean);
        Span<float> norms = stackalloc float[members.Length];
        for (var i = 0; i < members.Length; i++)
        {
            centre.Residual(cloud.Features(members[i]), Residual(i));
            norms[i] = MathF.Sqrt(FeatureMath.Energy(Residual(i)));
        }

        var medianNorm = Median(norms);
        ShortenOutliers(norms, medianNorm);

        Span<float> scores = stackalloc float[members.Length];
        FindPrincipalScores(scores, startingResidual: Math.Max(0, norms.IndexOf(medianNorm)));
        scores.Sort(members);
        return BestCut(scores);
    }

    private static float Median(ReadOnlySpan<float> values)
    {
        Span<float> sorted = stackalloc float[values.Length];
        values.CopyTo(sorted);
        sorted.Sort();
        return sorted[values.Length / 2];
    }

    /// <summary>How many of the sorted scores to put in the lower part, for the most variance between parts.</summary>
    private static int BestCut(ReadOnlySpan<float> sortedScores)
    {
        var total = TensorPrimitives.Sum(sortedScores);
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
    private void ShortenOutliers(ReadOnlySpan<float> norms, float medianNorm)
    {
        var maxNorm = MaxRelativeNorm * medianNorm;
        for (var i = 0; i < norms.Length; i++)
        {
            if (norms[i] > maxNorm)
                FeatureMath.Scale(Residual(i), maxNorm / norms[i]);
        }
    }

    /// <summary>
    /// Where each residual lies along the first principal component. The component is found by power iteration,
    /// starting from the direction of one of the residuals.
    /// </summary>
    private void FindPrincipalScores(Span<float> scores, int startingResidual)
    {
        Span<float> direction = stackalloc float[cloud.FeatureCount];
        Residual(startingResidual).CopyTo(direction);
        ScoreAlong(direction, scores);
        for (var iteration = 0; iteration < PowerIterations; iteration++)
        {
            var meanScore = TensorPrimitives.Sum(scores) / scores.Length;
            direction.Clear();
            for (var i = 0; i < scores.Length; i++)
                FeatureMath.AddScaled(Residual(i), scores[i] - meanScore, direction);
            ScoreAlong(direction, scores);
        }
    }

    private void ScoreAlong(ReadOnlySpan<float> direction, Span<float> scores)
    {
        var norm = Math.Max(MathF.Sqrt(FeatureMath.Energy(direction)), float.Epsilon);
        for (var i = 0; i < scores.Length; i++)
            scores[i] = FeatureMath.Dot(Residual(i), direction) / norm;
    }

    private Span<float> Residual(int index) => residuals.AsSpan(index * cloud.FeatureCount, cloud.FeatureCount);
}
