using System.Numerics;

namespace Rig.Experiments.Searches;

/// <summary>By how much one side of a pair outweighed the other, as one number with its variance.</summary>
/// <remarks>
/// Every imbalance of a cell has the same phase or the opposite one, whatever its latency, so only the part along that
/// phase is kept. The noise is measured along it too, from the scatter between cycles. That takes in bursts and slow
/// noise, and allows for a cell's spikes being bunched at the very phases that carry the signal.
/// </remarks>
/// <param name="Pair">What was shown.</param>
/// <param name="Value">In spikes/s or pA. Whether the upper side counts as positive depends on the cell.</param>
/// <param name="Variance">From the noise, and from what a smooth field of steady gain cannot account for.</param>
internal sealed record Imbalance(SidePair Pair, double Value, double Variance)
{
    // A few cycles give a poor variance, so each pair's is averaged with that of its kind, which has this weight.
    private const double PooledDegreesOfFreedom = 16;

    // Adaptation, run-down and saturation change the size of each response by about this share.
    private const double GainErrorShare = 0.15;

    // Errors as a share of the typical imbalance, which remain when the sides balance. Halves balance at a field's
    // median and not its centroid, and they cover its surround unequally, so they count for little beside bars.
    private const double HalvesErrorShare = 0.25;
    private const double BarsErrorShare = 0.03;

    /// <summary>The imbalance of each response; none if the response never changes.</summary>
    public static List<Imbalance> Of(IReadOnlyList<PairResponse> responses)
    {
        // Squaring makes opposite phases alike.
        var squares = responses.Select(each => each.Imbalance.Count * each.MeanImbalance * each.MeanImbalance);
        var turnBack = Complex.FromPolarCoordinates(1, -squares.Aggregate(Complex.Zero, Complex.Add).Phase / 2);
        var scatters = responses.Select(response => Scatter.Of(response, turnBack)).ToList();

        var overallVariance = scatters.Sum(each => each.SumOfSquares) / scatters.Sum(each => each.Freedom);
        var responseVaries = overallVariance > 0;
        if (!responseVaries)
            return [];

        var typicalSize = Math.Sqrt(scatters.Average(each => each.Mean * each.Mean));
        return scatters.ConvertAll(scatter =>
        {
            var sameKind = scatters.Where(other => other.Pair.IsBars == scatter.Pair.IsBars);
            var cycleVariance = Pool([scatter], Pool([.. sameKind], overallVariance));
            var gainError = GainErrorShare * scatter.Mean;
            var shapeError = (scatter.Pair.IsBars ? BarsErrorShare : HalvesErrorShare) * typicalSize;
            var variance = (cycleVariance / scatter.Pair.Cycles) + (gainError * gainError) + (shapeError * shapeError);
            return new Imbalance(scatter.Pair, scatter.Mean, variance);
        });
    }

    /// <summary>The variance of one cycle in some pairs, drawn towards that of a wider set.</summary>
    private static double Pool(List<Scatter> scatters, double widerVariance)
    {
        var sumOfSquares = scatters.Sum(each => each.SumOfSquares) + (PooledDegreesOfFreedom * widerVariance);
        return sumOfSquares / (scatters.Sum(each => each.Freedom) + PooledDegreesOfFreedom);
    }

    /// <summary>The mean of a pair's cycles along the cell's phase, and their squared distances from it.</summary>
    private sealed record Scatter(SidePair Pair, double Mean, double SumOfSquares)
    {
        public int Freedom => Pair.Cycles - 1;

        public static Scatter Of(PairResponse response, Complex turnBack)
        {
            var mean = (response.MeanImbalance * turnBack).Real;
            var sumOfSquares = response.Imbalance.Sum(cycle => Math.Pow((cycle * turnBack).Real - mean, 2));
            return new Scatter(response.Pair, mean, sumOfSquares);
        }
    }
}
