using Rig.Core;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>Turns the TTL events of an Open Ephys recording into the state of 16 lines at each sample.</summary>
/// <remarks>
/// The recording lists only the edges. This class steps through them in order of time as the samples are read, and
/// keeps the state of the lines as one word, with line 1 in the lowest bit.
/// </remarks>
internal sealed class TtlEvents
{
    /// <summary>As many lines as fit into one int16 sample.</summary>
    private const int LineCount = 16;

    /// <summary>What versions 0.6 and 0.5 call the file that says which line rose or fell.</summary>
    private static readonly string[] StatesFileNames = ["states.npy", "channel_states.npy"];

    private readonly Edge[] edges;
    private int nextEdge;
    private int lines;

    private TtlEvents(IEnumerable<Edge> unsortedEdges)
    {
        edges = [.. unsortedEdges.OrderBy(edge => edge.SampleNumber)];

        // A line whose first edge is a fall was high from the start.
        foreach (var firstEdge in edges.DistinctBy(edge => edge.Line))
        {
            if (!firstEdge.IsRising)
                lines |= firstEdge.Bit;
        }
    }

    /// <summary>Reads the events in some folders. Returns null if none of them is a folder of TTL events.</summary>
    public static TtlEvents? Read(IEnumerable<string> folders, ReadContext context)
    {
        var edges = new List<Edge>();
        var hasTtlFolder = false;
        foreach (var folder in folders)
        {
            var statesPath = StatesFileNames.Select(name => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
            if (statesPath is null)
                continue;

            hasTtlFolder = true;
            edges.AddRange(ReadEdges(statesPath, OpenEphysStream.SampleNumbersPathIn(folder)));
        }

        if (!hasTtlFolder)
            return null;

        var leftOutCount = edges.RemoveAll(edge => edge.State is 0 or < -LineCount or > LineCount);
        if (leftOutCount > 0)
            context.Tell($"{leftOutCount:N0} TTL events are not on lines 1 to {LineCount}, and are left out.");
        return new TtlEvents(edges);
    }

    /// <summary>Applies every edge up to and including a sample number, and returns the lines as bits.</summary>
    /// <param name="sampleNumber">The device's number for the sample. It must not fall from call to call.</param>
    public short AdvanceTo(long sampleNumber)
    {
        while (nextEdge < edges.Length && edges[nextEdge].SampleNumber <= sampleNumber)
        {
            var edge = edges[nextEdge];
            if (edge.IsRising)
                lines |= edge.Bit;
            else
                lines &= ~edge.Bit;
            nextEdge++;
        }

        return (short)lines;
    }

    private static IEnumerable<Edge> ReadEdges(string statesPath, string numbersPath)
    {
        var states = Npy.Read<int>(statesPath).Values;
        var numbers = Npy.Read<long>(numbersPath).Values;
        if (states.Length != numbers.Length)
        {
            throw new InputException(
                statesPath,
                $"it has {states.Length:N0} events, but {numbers.Length:N0} sample numbers go with it"
            );
        }

        return numbers.Zip(states, (number, state) => new Edge(number, state));
    }

    /// <summary>A change of one line.</summary>
    /// <param name="SampleNumber">The device's number for the sample at which the line changed.</param>
    /// <param name="State">+n for a rise of line n, counted from 1, and −n for its fall.</param>
    private readonly record struct Edge(long SampleNumber, int State)
    {
        public int Line => Math.Abs(State);

        public bool IsRising => State > 0;

        public int Bit => 1 << (Line - 1);
    }
}
