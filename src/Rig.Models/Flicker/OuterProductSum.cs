namespace Rig.Models.Flicker;

/// <summary>Sums v vᵀ over many vectors v, in the lower triangle of a matrix.</summary>
/// <remarks>
/// Vectors are gathered into a batch that keeps the values of each element side by side. An entry of the matrix then
/// grows by one dot product for the whole batch, which is much faster than adding the vectors one at a time.
/// </remarks>
/// <param name="size">The number of elements in a vector.</param>
internal sealed class OuterProductSum(int size)
{
    /// <summary>
    /// The number of vectors in a batch, and so the distance between one vector's elements. It is not a power of
    /// two, which would make those elements compete for the same few cache lines.
    /// </summary>
    public const int Stride = 240;

    private readonly double[] sums = new double[size * size];
    private readonly float[] batch = new float[size * Stride];
    private int vectorsInBatch;

    /// <summary>Makes room for one more vector. The caller must write every element p, at p × Stride.</summary>
    public Span<float> NextVector()
    {
        if (vectorsInBatch == Stride)
            AddBatch();

        var vector = batch.AsSpan(vectorsInBatch);
        vectorsInBatch++;
        return vector;
    }

    /// <summary>The sum over all the vectors, row by row, with 0 above the diagonal.</summary>
    public double[] Total()
    {
        AddBatch();
        return sums;
    }

    private void AddBatch()
    {
        for (var p = 0; p < size; p++)
        {
            var valuesOfElement = batch.AsSpan(p * Stride, vectorsInBatch);
            var rowUpToDiagonal = sums.AsSpan(p * size, p + 1);
            FlickerKernels.AddDotProducts(valuesOfElement, batch, start: 0, Stride, rowUpToDiagonal);
        }
        vectorsInBatch = 0;
    }
}
