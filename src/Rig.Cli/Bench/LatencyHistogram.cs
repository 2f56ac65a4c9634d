namespace Rig.Cli.Bench;

/// <summary>Counts latencies in bins of 10 µs. The last bin also takes all those above 100 ms.</summary>
internal sealed class LatencyHistogram
{
    /// <summary>The longest latency that can be told.</summary>
    public const double LongestMs = Bins / BinsPerMs;

    private const int Bins = 10_000;
    private const double BinsPerMs = 100;
    private const double BinsPerSecond = 1000 * BinsPerMs;

    private readonly long[] counts = new long[Bins];

    /// <summary>Counts one latency, without allocating memory.</summary>
    public void Add(double seconds)
    {
        var bin = (int)Math.Clamp(BinsPerSecond * seconds, min: 0, max: Bins - 1);
        counts[bin]++;
    }

    /// <summary>
    /// The upper edge of the bin that holds the 99th percentile. It is 0 if nothing has been counted, and infinite for
    /// the last bin, which has no edge.
    /// </summary>
    public double Percentile99Ms()
    {
        var onePercent = counts.Sum() / 100;
        var countFromTop = 0L;
        for (var bin = Bins - 1; bin >= 0; bin--)
        {
            countFromTop += counts[bin];
            if (countFromTop > onePercent)
                return bin == Bins - 1 ? double.PositiveInfinity : (bin + 1) / BinsPerMs;
        }
        return 0;
    }
}
