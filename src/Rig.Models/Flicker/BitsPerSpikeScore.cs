namespace Rig.Models.Flicker;

/// <summary>A model's gain in Poisson log likelihood over a constant rate, in bits for each spike.</summary>
/// <remarks>
/// The score is the mean over one or more runs of the model. The bins are cut into equal blocks, and the standard
/// error is that of a ratio: it comes from how far each block's gain is from what its share of the spikes would give.
/// </remarks>
internal sealed class BitsPerSpikeScore
{
    private readonly double[] counts;
    private readonly double totalSpikes;

    // Both are summed over the runs.
    private readonly double[] blockGainsNats;
    private readonly double[] blockSpikes;
    private int runs;

    /// <summary>Starts a score with no runs.</summary>
    /// <param name="counts">The recorded spikes in each bin. There must be at least one spike.</param>
    /// <param name="blocks">How many blocks the error is taken from; at least 2.</param>
    public BitsPerSpikeScore(double[] counts, int blocks)
    {
        this.counts = counts;
        totalSpikes = counts.Sum();
        blockGainsNats = new double[blocks];
        blockSpikes = new double[blocks];
    }

    /// <summary>Scores several runs of a model, each with an expected count for every recorded one.</summary>
    public static Estimate Of(double[] counts, IEnumerable<double[]> runs, int blocks)
    {
        var score = new BitsPerSpikeScore(counts, blocks);
        foreach (var expected in runs)
            score.AddRun(expected);
        return score.Result();
    }

    /// <summary>Adds the counts that one run of the model expects. The array is not kept.</summary>
    public void AddRun(double[] expected)
    {
        var meanCount = totalSpikes / counts.Length;
        for (var block = 0; block < blockSpikes.Length; block++)
        {
            var end = StartOf(block + 1);
            for (var i = StartOf(block); i < end; i++)
            {
                var gainFromSpikes = counts[i] > 0 ? counts[i] * Math.Log(expected[i] / meanCount) : 0;
                blockGainsNats[block] += gainFromSpikes - expected[i] + meanCount;
                blockSpikes[block] += counts[i];
            }
        }
        runs++;
    }

    /// <summary>The mean score of the runs so far, in bits per spike.</summary>
    public Estimate Result()
    {
        var blocks = blockSpikes.Length;
        var natsPerSpike = blockGainsNats.Sum() / (totalSpikes * runs);

        var sumOfSquares = 0.0;
        for (var block = 0; block < blocks; block++)
        {
            var excessNats = (blockGainsNats[block] - (natsPerSpike * blockSpikes[block])) / runs;
            sumOfSquares += Math.Pow(excessNats, 2);
        }
        var errorNatsPerSpike = Math.Sqrt(sumOfSquares * blocks / (blocks - 1)) / totalSpikes;

        var natsPerBit = Math.Log(2);
        return new Estimate(natsPerSpike / natsPerBit, errorNatsPerSpike / natsPerBit)
        {
            DegreesOfFreedom = blocks - 1,
        };
    }

    private int StartOf(int block) => (int)((long)block * counts.Length / blockSpikes.Length);
}
