using System.Numerics.Tensors;

namespace Rig.Models.Fields;

/// <summary>Each check's sum over all the frames so far, from which an average takes that check's mean.</summary>
/// <param name="checkCount">The number of checks in a frame.</param>
internal sealed class StimulusTotals(int checkCount)
{
    private readonly float[] sums = new float[checkCount];

    /// <summary>The sum for each check, in the grid's order.</summary>
    public ReadOnlySpan<float> Sums => sums;

    /// <summary>The number of frames that have been added.</summary>
    public long Frames { get; private set; }

    /// <summary>Adds the next frame, whose checks are in the grid's order.</summary>
    public void Add(ReadOnlySpan<float> checks)
    {
        TensorPrimitives.Add(sums, checks, sums);
        Frames++;
    }
}
