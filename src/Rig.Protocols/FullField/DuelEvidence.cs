using MathNet.Numerics.Statistics;
using Rig.Models;
using Rig.Models.Flicker;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Searches;

/// <summary>The scores of the sequences of a <see cref="ModelDuel"/>, and what follows from them.</summary>
/// <remarks>
/// A score is the log-likelihood ratio of the spikes, subtractive model over divisive. The scores are treated as
/// independent samples, so their scatter gives the standard error of their mean.
/// </remarks>
internal sealed class DuelEvidence
{
    // With fewer, a standard error that is small by chance could end the duel.
    private const int FewestScoresForCertainty = 6;

    private readonly List<double> scores = [];

    /// <summary>The sum of the scores.</summary>
    public double Total => scores.Sum();

    /// <summary>The mean score with its standard error; null until there are two scores.</summary>
    public Estimate? Mean
    {
        get
        {
            if (scores.Count < 2)
                return null;

            var standardError = scores.StandardDeviation() / Math.Sqrt(scores.Count);
            return new Estimate(scores.Mean(), standardError) { DegreesOfFreedom = scores.Count - 1 };
        }
    }

    /// <summary>There are several scores and all are exactly 0, as when the cell does not fire.</summary>
    public bool IsSilent => scores.Count > 1 && scores.TrueForAll(score => score == 0);

    /// <summary>The model that the scores favour; null unless the 95% bounds of their mean exclude 0.</summary>
    public FlickerKind? FavouredModel
    {
        get
        {
            if (Mean is not { } mean)
                return null;

            var boundsHaveSameSign = mean.Lower95 * mean.Upper95 > 0;
            if (!boundsHaveSameSign)
                return null;
            return mean.Value > 0 ? FlickerKind.Subtractive : FlickerKind.Divisive;
        }
    }

    /// <summary>Counts the score of one more sequence.</summary>
    public void Add(double score) => scores.Add(score);

    /// <summary>Whether there are enough scores, and their mean is over this many standard errors from 0.</summary>
    public bool Exceeds(double standardErrors)
    {
        if (scores.Count < FewestScoresForCertainty || Mean is not { } mean)
            return false;
        return Math.Abs(mean.Value) > standardErrors * mean.StandardError;
    }

    /// <summary>Draws one bar for each score.</summary>
    public Figure Draw()
    {
        var bars = Series.Of(SeriesKind.Bars, scores.Select((score, index) => ((double)index, score)));
        return new Figure("Model duel", "Scored sequence", "Log-likelihood ratio", [bars])
        {
            Caption = "Above 0 the subtractive model wins, and below 0 the divisive.",
        };
    }
}
