using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>
/// Says which electrodes make up the <see cref="Snippet"/> of a spike on each channel, and converts between the
/// snippets of different channels.
/// </summary>
/// <remarks>
/// A snippet holds the spike's own electrode and then those around it, nearest first. Snippets of nearby channels thus
/// share electrodes, but in different slots and each aligned on its own trough. Before two can be compared or
/// subtracted, <see cref="Project"/> reorders one and shifts it in time.
/// </remarks>
internal sealed class SnippetLayout
{
    // The radius of a snippet is the detector's default merge radius, kept within these limits.
    private const double MinRadiusUm = 90;
    private const double MaxRadiusUm = 160;

    // A waveform is shifted inside a buffer with zeros on both sides: enough for a shift of its whole length, and for
    // the four values that the interpolation reads.
    private const int PaddedStart = Snippet.Points + 1;
    private const int PaddedLength = (3 * Snippet.Points) + 4;

    private readonly int[][] snippetChannels;

    /// <summary>Chooses the electrodes of every channel's snippet.</summary>
    public SnippetLayout(PointUm[] positions)
    {
        var radiusUm = Math.Clamp(Neighbourhoods.DefaultRadiusUm(positions), MinRadiusUm, MaxRadiusUm);
        var neighbourhoods = Neighbourhoods.Within(positions, radiusUm);

        snippetChannels = new int[positions.Length][];
        for (var channel = 0; channel < positions.Length; channel++)
            snippetChannels[channel] = NearestFirst(channel, neighbourhoods[channel], positions);
    }

    /// <summary>The number of electrodes on the array.</summary>
    public int ChannelCount => snippetChannels.Length;

    /// <summary>The channel in each slot of a channel's snippet. The first is that channel itself.</summary>
    public ReadOnlySpan<int> Channels(int channel) => snippetChannels[channel];

    /// <summary>The number of values in a channel's snippet.</summary>
    public int Length(int channel) => snippetChannels[channel].Length * Snippet.Points;

    /// <summary>Works out how a snippet of one channel would look in the snippet of another.</summary>
    /// <param name="source">The snippet to convert.</param>
    /// <param name="sourceChannel">The channel that it belongs to.</param>
    /// <param name="targetChannel">The channel in whose snippet it is to appear.</param>
    /// <param name="delayPoints">How much later it is to appear; negative for earlier.</param>
    /// <param name="target">Receives the result, which is zero wherever the source does not reach.</param>
    /// <returns>A bit for each slot of the target, set if the source was copied into that slot.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Project(
        ReadOnlySpan<float> source,
        int sourceChannel,
        int targetChannel,
        double delayPoints,
        Span<float> target
    )
    {
        target[..Length(targetChannel)].Clear();

        // Point p of the target is read from the source at p − delayPoints.
        var wholeShift = (int)Math.Floor(-delayPoints);
        if (Math.Abs(wholeShift) >= Snippet.Points)
            return 0;
        var weights = Interpolation.Cubic((float)(-delayPoints - wholeShift));
        var firstIndex = PaddedStart + wholeShift - 1;

        Span<float> padded = stackalloc float[PaddedLength];
        var targetChannels = snippetChannels[targetChannel];
        var sharedSlots = 0;
        for (var slot = 0; slot < targetChannels.Length; slot++)
        {
            var sourceSlot = Array.IndexOf(snippetChannels[sourceChannel], targetChannels[slot]);
            if (sourceSlot < 0)
                continue;

            sharedSlots |= 1 << slot;
            source.Slice(sourceSlot * Snippet.Points, Snippet.Points).CopyTo(padded[PaddedStart..]);
            for (var point = 0; point < Snippet.Points; point += Vector128<float>.Count)
            {
                var shifted = InterpolateVector(padded, firstIndex + point, weights);
                shifted.CopyTo(target[((slot * Snippet.Points) + point)..]);
            }
        }

        return sharedSlots;
    }

    private static int[] NearestFirst(int channel, short[] neighbourhood, PointUm[] positions)
    {
        var others = neighbourhood.Where(other => other != channel);
        var byDistance = others.OrderBy(other => positions[other].DistanceTo(positions[channel]));
        return [channel, .. byDistance.Take(Snippet.MaxChannels - 1)];
    }

    /// <summary>Interpolates four consecutive points at once. The first mixes the values from this index on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> InterpolateVector(ReadOnlySpan<float> values, int index, CubicWeights weights)
    {
        var sum = weights.First * Vector128.Create(values[index..]);
        sum += weights.Second * Vector128.Create(values[(index + 1)..]);
        sum += weights.Third * Vector128.Create(values[(index + 2)..]);
        sum += weights.Fourth * Vector128.Create(values[(index + 3)..]);
        return sum;
    }
}
