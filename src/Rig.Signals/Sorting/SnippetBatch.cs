using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>The snippets that are being clustered, in memory that is used again for each electrode.</summary>
/// <param name="capacity">The most snippets that it can hold.</param>
internal sealed class SnippetBatch(int capacity)
{
    private readonly float[] values = new float[capacity * Snippet.MaxLength];
    private readonly float[] energies = new float[capacity];

    /// <summary>How many snippets there are. They are numbered from 0.</summary>
    public int Count { get; private set; }

    /// <summary>The number of values in each snippet.</summary>
    public int SnippetLength { get; private set; }

    /// <summary>The values of one snippet, in µV.</summary>
    public ReadOnlySpan<float> this[int index] => values.AsSpan(index * SnippetLength, SnippetLength);

    /// <summary>Replaces the batch by the snippets of a pool, which is left empty.</summary>
    public void TakeFrom(SnippetPool pool)
    {
        Count = pool.Count;
        SnippetLength = pool.SnippetLength;
        pool.DrainInto(values);

        for (var i = 0; i < Count; i++)
            energies[i] = TensorPrimitives.SumOfSquares(this[i]);
    }

    /// <summary>The sum of the squares of one snippet's values, in µV².</summary>
    public float Energy(int index) => energies[index];

    /// <summary>The mean of the snippets with these numbers.</summary>
    public float[] Mean(ReadOnlySpan<int> members)
    {
        var mean = new float[SnippetLength];
        var weight = 1f / members.Length;
        foreach (var member in members)
            TensorPrimitives.MultiplyAdd(this[member], weight, mean, mean);
        return mean;
    }
}
