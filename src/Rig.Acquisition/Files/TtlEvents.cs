using Rig.Core;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>The edges of an Open Ephys recording's TTL lines, as the state of 16 lines at each sample.</summary>
internal sealed class TtlEvents
{
    private const int Lines = 16;
    private readonly (long Number, int State)[] edges;
    private int next,
        word;

    /// <param name="edges">In order. A state of +n is a rise of line n, counted from 1, and −n its fall.</param>
    private TtlEvents((long Number, int State)[] edges)
    {
        this.edges = edges;
        // A line whose first edge is a fall was high from the start.
        word = edges
            .DistinctBy(edge => Math.Abs(edge.State))
            .Where(edge => edge.State < 0)
            .Sum(edge => Bit(edge.State));
    }

    /// <summary>Null if none of the folders holds TTL events.</summary>
    public static TtlEvents? Read(IEnumerable<string> folders, FileListener listener)
    {
        List<(long Number, int State)>? edges = null;
        foreach (var folder in folders)
        {
            if (
                Array.Find(
                    [Path.Combine(folder, "states.npy"), Path.Combine(folder, "channel_states.npy")],
                    File.Exists
                )
                is not { } path
            )
                continue;
            var (states, numbers) = (
                Npy.Read<int>(path).Values,
                Npy.Read<long>(OpenEphysFile.NumbersIn(folder)).Values
            );
            if (states.Length != numbers.Length)
                throw new InputException(
                    path,
                    $"it has {states.Length:N0} events, but {numbers.Length:N0} sample numbers go with it"
                );
            (edges ??= []).AddRange(numbers.Zip(states));
        }
        if (edges?.RemoveAll(edge => edge.State is 0 or < -Lines or > Lines) is > 0 and var beyond)
            listener.Tell($"{beyond:N0} TTL events are not on lines 1 to {Lines}, and are left out.");
        return edges is null ? null : new TtlEvents([.. edges.OrderBy(edge => edge.Number)]);
    }

    /// <summary>Sample numbers must be asked for in rising order.</summary>
    public short WordAt(long number)
    {
        for (; next < edges.Length && edges[next].Number <= number; next++)
            word = edges[next].State > 0 ? word | Bit(edges[next].State) : word & ~Bit(edges[next].State);
        return (short)word;
    }

    private static int Bit(int state) => 1 << (Math.Abs(state) - 1);
}
