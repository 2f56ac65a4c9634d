using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>Finds the best way to cut a group of snippets in two.</summary>
/// <remarks>
/// The group's mean is subtracted from each snippet, at a size that suits that snippet, since the spikes of one cell
/// vary a little in size. The snippets are then ordered along the first principal component of these residuals, and
/// cut where the variance between the two parts is greatest.
/// </remarks>
/// <param name="batch">The snippets that the groups are drawn from.</param>
/// <param name="capacity">The most snippets in a group.</param>
internal sealed class ClusterSplitter(SnippetBatch batch, int capacity)
{
    // The mean is subtracted at between these multiples of its size.
    private const float MinScale = 0.85f;
    private const float MaxScale = 1.15f;

    /// <summary>Residuals are shortened to at most this multiple of their median length.</summary>
    private const float MaxRelativeNorm = 1.2f;

    /// <summary>How many times the direction is improved. A rough one is enough to tell two cells apart.</summary>
    private const int PowerIterations = 6;

    private readonly float[] residuals = new float[capacity * Snippet.MaxLength];

    /// <summary>Reorders a group so that its two parts lie one after the other.</summary>
    /// <param name="members">The numbers of the group's snippets in the batch. They are sorted in place.</param>
    /// <param name="mean">The mean of those snippets.</param>
    /// <returns>How many members are in the first part.</returns>
    public int SortAndCut(int[] members, float[] mean)
    {
        var norms = SubtractMean(members, mean);
        var medianNorm = norms.Order().ElementAt(norms.Length / 2);
        ShortenOutliers(norms, medianNorm);

        var typicalResidual = Array.IndexOf(norms, medianNorm);
        var scores = PrincipalScores(members.Length, typicalResidual);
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
            var lowerMean = lowerSum / lowerCount;
            var upperMean = (total - lowerSum) / upperCount;

            var gap = upperMean - lowerMean;
            var separation = gap * gap * lowerCount * upperCount;
            if (separation > bestSeparation)
            {
                bestSeparation = separation;
                bestCut = lowerCount;
            }
        }

        return bestCut;
    }

    /// <summary>Fills in each member's residual, and returns the residuals' lengths.</summary>
    private float[] SubtractMean(int[] members, float[] mean)
    {
        var meanEnergy = Math.Max(TensorPrimitives.SumOfSquares(mean), WaveformComparison.MinDivisor);
        var norms = new float[members.Length];
        for (var i = 0; i < members.Length; i++)
        {
            var snippet = batch[members[i]];
            var bestScale = TensorPrimitives.Dot(snippet, mean) / meanEnergy;
            var scale = Math.Clamp(bestScale, MinScale, MaxScale);
            TensorPrimitives.MultiplyAdd(mean, -scale, snippet, Residual(i));
            norms[i] = TensorPrimitives.Norm(Residual(i));
        }

        return norms;
    }

    /// <summary>Overlapping spikes leave very long residuals, which must not choose the direction.</summary>
    private void ShortenOutliers(float[] norms, float medianNorm)
    {
        var maxNorm = MaxRelativeNorm * medianNorm;
        for (var i = 0; i < norms.Length; i++)
        {
            var norm = Math.Max(norms[i], WaveformComparison.MinDivisor);
            var factor = Math.Min(1, maxNorm / norm);
            TensorPrimitives.Multiply(Residual(i), factor, Residual(i));
        }
    }

    /// <summary>
    /// Where each residual lies along the first principal component. The component is found by power iteration,
    /// starting from the direction of one of the residuals.
    /// </summary>
    private float[] PrincipalScores(int count, int startingResidual)
    {
        Span<float> direction = stackalloc float[batch.SnippetLength];
        Residual(startingResidual).CopyTo(direction);
        var scores = new float[count];
        ScoreAlong(direction, scores);

        for (var iteration = 0; iteration < PowerIterations; iteration++)
        {
            var meanScore = scores.Average();
            direction.Clear();
            for (var i = 0; i < count; i++)
                TensorPrimitives.MultiplyAdd(Residual(i), scores[i] - meanScore, direction, direction);
            ScoreAlong(direction, scores);
        }

        return scores;
    }

    private void ScoreAlong(ReadOnlySpan<float> direction, float[] scores)
    {
        var norm = Math.Max(TensorPrimitives.Norm(direction), WaveformComparison.MinDivisor);
        for (var i = 0; i < scores.Length; i++)
            scores[i] = TensorPrimitives.Dot(Residual(i), direction) / norm;
    }

    private Span<float> Residual(int index) => residuals.AsSpan(index * batch.SnippetLength, batch.SnippetLength);
}
