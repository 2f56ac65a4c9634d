namespace Rig.Cli.Commands;

/// <summary>One cell's spike times from a lab's own file, which can be counted in any window.</summary>
/// <param name="spikeSeconds">The times, in any order.</param>
internal sealed class CellSpikes(IEnumerable<double> spikeSeconds)
{
    private readonly double[] sortedSeconds = [.. spikeSeconds.Order()];

    /// <summary>The number of spikes from one time up to, but not at, another.</summary>
    public int Count(double fromSeconds, double toSeconds) => CountBefore(toSeconds) - CountBefore(fromSeconds);

    private int CountBefore(double seconds)
    {
        // Without an exact match, the search gives the complement of the index of the next spike.
        var index = Array.BinarySearch(sortedSeconds, seconds);
        if (index < 0)
            return ~index;

        // Where several spikes share that time, the search may have found any of them.
        while (index > 0 && sortedSeconds[index - 1] == seconds)
            index--;
        return index;
    }
}
