using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>What a <see cref="Branch"/> does in each fitted bin, in single precision.</summary>
/// <remarks>The arrays are allocated once, and overwritten for each model that a fit tries.</remarks>
/// <param name="bins">The bins that are fitted.</param>
internal sealed class BranchResponse(FittedBins bins)
{
    // Just short of the last knot, so that every position has a knot above it.
    private const float LastPosition = Branch.Tents - 1.0001f;

    /// <summary>The filtered stimulus, counted in knots: 2.5 is halfway from knot 2 to knot 3.</summary>
    public float[] Positions { get; } = new float[bins.Indices.Length];

    /// <summary>The nonlinearity's output.</summary>
    public float[] Outputs { get; } = new float[bins.Indices.Length];

    /// <summary>The derivative of the output with respect to the filtered stimulus.</summary>
    public float[] Slopes { get; } = new float[bins.Indices.Length];

    /// <summary>Passes a stimulus, with a value for every bin of the recording, through a branch.</summary>
    public void Compute(Branch branch, float[] stimulus)
    {
        var positions = Positions;
        bins.Filter(branch.Filter, stimulus, delayBins: 0, positions);
        TensorPrimitives.Add(positions, (float)Branch.Range, positions);
        TensorPrimitives.Multiply(positions, (float)Branch.TentsPerUnit, positions);
        TensorPrimitives.Clamp(positions, 0f, LastPosition, positions);

        var outputs = Outputs;
        var slopes = Slopes;
        var weights = Array.ConvertAll(branch.Weights, weight => (float)weight);
        for (var i = 0; i < positions.Length; i++)
        {
            var position = positions[i];
            var tent = float.ConvertToIntegerNative<int>(position);
            var rise = weights[tent + 1] - weights[tent];
            outputs[i] = weights[tent] + ((position - tent) * rise);
            slopes[i] = position is > 0 and < LastPosition ? rise * (float)Branch.TentsPerUnit : 0;
        }
    }
}
