using MathNet.Numerics.Statistics;

namespace Rig.Models.Cells;

/// <summary>The parts of a response that are left out of a fit, and the scoring of predictions for them.</summary>
/// <remarks>
/// The response is cut into blocks of consecutive bins, and every fifth block is held out. Neighbouring bins have
/// correlated noise, so the error of a score comes from the scatter between whole blocks.
/// </remarks>
internal sealed class HeldOutBlocks
{
    /// <summary>The last of every so many blocks is held out.</summary>
    public const int OneIn = 5;

    private readonly int[] bins;

    /// <summary>Divides a response into blocks of the given number of bins.</summary>
    public HeldOutBlocks(double[] responses, int blockBins)
    {
        BlockBins = blockBins;
        bins = [.. Enumerable.Range(0, responses.Length).Where(Contains)];
        Measured = Pick(responses);
        Variance = Measured.PopulationVariance();
    }

    /// <summary>The length of a block, in bins.</summary>
    public int BlockBins { get; }

    /// <summary>The measured response in each held-out bin.</summary>
    public double[] Measured { get; }

    /// <summary>The variance of <see cref="Measured"/>.</summary>
    public double Variance { get; }

    /// <summary>The number of complete blocks that are held out.</summary>
    public int WholeBlocks => bins.Length / BlockBins;

    /// <summary>Whether a bin of the whole response is held out.</summary>
    public bool Contains(int bin)
    {
        var block = bin / BlockBins;
        return block % OneIn == OneIn - 1;
    }

    /// <summary>The held-out bins of a series that is as long as the whole response.</summary>
    public double[] Pick(double[] series) => Array.ConvertAll(bins, bin => series[bin]);

    /// <summary>The R² of a prediction for the held-out bins, which is its gain over predicting their mean.</summary>
    public Estimate R2(IReadOnlyList<double> predicted)
    {
        var constant = Enumerable.Repeat(Measured.Average(), Measured.Length).ToArray();
        return GainInR2(predicted, over: constant);
    }

    /// <summary>How much greater the R² of one prediction for the held-out bins is than that of another.</summary>
    public Estimate GainInR2(IReadOnlyList<double> predicted, IReadOnlyList<double> over)
    {
        var binGains = new double[Measured.Length];
        for (var i = 0; i < binGains.Length; i++)
        {
            var squaredError = Math.Pow(predicted[i] - Measured[i], 2);
            var otherSquaredError = Math.Pow(over[i] - Measured[i], 2);
            binGains[i] = (otherSquaredError - squaredError) / Variance;
        }

        var blockGains = binGains.Chunk(BlockBins).Select(block => block.Sum()).ToList();
        var gain = blockGains.Sum() / binGains.Length;
        var standardError = blockGains.StandardDeviation() * Math.Sqrt(blockGains.Count) / binGains.Length;
        return new Estimate(gain, standardError) { DegreesOfFreedom = blockGains.Count - 1 };
    }
}
