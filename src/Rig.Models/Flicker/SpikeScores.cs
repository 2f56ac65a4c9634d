namespace Rig.Models.Flicker;

/// <summary>How well expected spike counts match the recorded ones.</summary>
public static class SpikeScores
{
    /// <summary>The mean of each bin over trials of one length.</summary>
    public static double[] Psth(IReadOnlyList<double[]> trials)
    {
        var mean = new double[trials.Count > 0 ? trials[0].Length : 0];
        foreach (var trial in trials)
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(trial, 1.0 / trials.Count, mean, mean);
        return mean;
    }

    /// <summary>1 − Σ (r − r̂)² / Σ (r − r̄)²; null if the response is constant.</summary>
    public static double? ExplainedVariance(double[] response, double[] expected) =>
        Explained(response, expected, (r, guess) => (r - guess) * (r - guess));

    /// <summary>The same with the Poisson deviance in place of squares.</summary>
    internal static double? PoissonExplainedVariance(double[] response, double[] expected) =>
        Explained(response, expected, (r, guess) => (r > 0 ? r * Math.Log(r / guess) : 0) - (r - guess));

    /// <summary>
    /// The gain in log likelihood over a constant rate, in bits for each spike, averaged over runs of the model.
    /// Its error is from the scatter between equal blocks of the bins, which must hold a spike.
    /// </summary>
    internal static Estimate BitsPerSpike(double[] counts, IEnumerable<double[]> runs, int blocks)
    {
        var (total, runCount) = (counts.Sum(), 0);
        var mean = total / counts.Length;
        double[] gains = new double[blocks],
            spikes = new double[blocks];
        foreach (var expected in runs)
        {
            runCount++;
            for (var block = 0; block < blocks; block++)
            {
                for (
                    long i = (long)block * counts.Length / blocks, end = (block + 1L) * counts.Length / blocks;
                    i < end;
                    i++
                )
                {
                    gains[block] += (counts[i] > 0 ? counts[i] * Math.Log(expected[i] / mean) : 0) - expected[i] + mean;
                    spikes[block] += counts[i];
                }
            }
        }
        var nats = gains.Sum() / (total * runCount);
        var scatter =
            gains.Zip(spikes, (gain, count) => Math.Pow((gain - (nats * count)) / runCount, 2)).Sum()
            * blocks
            / (blocks - 1);
        return new Estimate(nats / Math.Log(2), Math.Sqrt(scatter) / total / Math.Log(2))
        {
            DegreesOfFreedom = blocks - 1,
        };
    }

    private static double? Explained(double[] response, double[] expected, Func<double, double, double> loss)
    {
        var mean = response.Sum() / Math.Max(1, response.Length);
        var total = response.Sum(r => loss(r, mean));
        return total > 1e-12 ? 1 - (response.Zip(expected, loss).Sum() / total) : null;
    }
}
