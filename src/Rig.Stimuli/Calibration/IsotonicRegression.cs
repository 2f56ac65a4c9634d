namespace Rig.Stimuli.Calibration;

/// <summary>Finds the sequence that never falls and is nearest to a given one, by least squares.</summary>
/// <remarks>
/// This is the pool-adjacent-violators algorithm. Each value starts a pool of its own. While the pool before it has a
/// higher mean, the two are merged. Every value is then replaced by the mean of its pool.
/// </remarks>
internal static class IsotonicRegression
{
    /// <summary>A fitted value for each of the given ones, in the same order.</summary>
    public static double[] Fit(IEnumerable<double> values)
    {
        var pools = new Stack<Pool>();
        foreach (var value in values)
        {
            var pool = new Pool(value, Count: 1);
            while (pools.Count > 0 && pools.Peek().Mean > pool.Mean)
            {
                var previous = pools.Pop();
                pool = Merge(pool, previous);
            }

            pools.Push(pool);
        }

        // A stack lists its newest item first.
        return [.. pools.Reverse().SelectMany(pool => Enumerable.Repeat(pool.Mean, pool.Count))];
    }

    private static Pool Merge(Pool first, Pool second)
    {
        var sum = (first.Mean * first.Count) + (second.Mean * second.Count);
        var count = first.Count + second.Count;
        return new Pool(sum / count, count);
    }

    /// <summary>Consecutive values that share one fitted value.</summary>
    private readonly record struct Pool(double Mean, int Count);
}
