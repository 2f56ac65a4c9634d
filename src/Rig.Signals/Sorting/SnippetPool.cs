using System.Numerics.Tensors;
using Rig.Core.Generators;

namespace Rig.Signals.Sorting;

/// <summary>The snippets of one electrode that are waiting to be clustered.</summary>
/// <remarks>
/// Once the pool is full, a new snippet may replace an old one at random, so that all those offered have the same
/// chance of being kept (reservoir sampling). They are stored at half precision, since every electrode has a pool.
/// </remarks>
/// <param name="snippetLength">The number of values in each snippet.</param>
/// <param name="capacity">The most snippets that are kept.</param>
internal sealed class SnippetPool(int snippetLength, int capacity)
{
    /// <summary>The seed is fixed, so that the same recording always gives the same units.</summary>
    private const int Seed = 0;

    private readonly Half[] values = new Half[snippetLength * capacity];
    private int offered;

    /// <summary>The number of values in each snippet.</summary>
    public int SnippetLength => snippetLength;

    /// <summary>How many snippets the pool holds.</summary>
    public int Count => Math.Min(offered, capacity);

    /// <summary>Whether another snippet could only be kept by replacing one.</summary>
    public bool IsFull => offered >= capacity;

    /// <summary>Keeps a copy of a snippet if there is room, and otherwise leaves that to chance.</summary>
    public void Offer(ReadOnlySpan<float> snippet)
    {
        var index = offered;
        if (IsFull)
        {
            var randomBits = SplitMix.At(Seed, (ulong)offered);
            index = (int)(randomBits % (ulong)(offered + 1));
        }

        offered++;
        if (index < capacity)
            TensorPrimitives.ConvertToHalf(snippet, values.AsSpan(index * snippetLength, snippetLength));
    }

    /// <summary>Moves the snippets, end to end, into <paramref name="target"/>, and leaves the pool empty.</summary>
    public void DrainInto(Span<float> target)
    {
        TensorPrimitives.ConvertToSingle(values.AsSpan(0, Count * snippetLength), target);
        offered = 0;
    }
}
