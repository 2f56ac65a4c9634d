using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>Says whether two mean waveforms on one channel's electrodes are of different cells.</summary>
/// <remarks>
/// They are whitened, and the larger is shrunk and shifted a little to fit the smaller. What still differs is compared
/// with what noise and errors of alignment would leave between two means of one cell.
/// </remarks>
internal sealed class WaveformDistance(WaveformBasis basis, SpikeTiming timing)
{
    /// <summary>Two means whose distance is at least this are different cells.</summary>
    public const float Distinct = 1;

    /// <summary>
    /// Halves of one cell's spikes lie under 2 SDs of the noise apart, and two cells at least this far.
    /// </summary>
    private const float DistinctSd = 3.2f;

    /// <summary>The share of a spike's energy by which alignment and its cell's own variation may change it.</summary>
    private const float VariationShare = 0.012f;

    /// <summary>
    /// The smaller of two means of one cell is at least this share of the larger. The limit is tight because, on a
    /// sparse array, size is often all that tells two cells apart.
    /// </summary>
    public const float MinSizeRatio = 0.85f;
    private const double MaxDelayMs = 0.12;

    private readonly float[] firstBuffer = new float[SnippetLayout.MaxSlots * WaveformBasis.Features];
    private readonly float[] secondBuffer = new float[SnippetLayout.MaxSlots * WaveformBasis.Features];
    private readonly float[] slopeBuffer = new float[SnippetLayout.MaxSlots * WaveformBasis.Features];

    /// <summary>The distance between two means.</summary>
    /// <param name="first">The features of one, in µV, and how many spikes it is the mean of.</param>
    /// <param name="second">The same of the other.</param>
    /// <param name="whitener">The whitener of their channel.</param>
    /// <param name="minSizeRatio">How far the larger may be shrunk.</param>
    public float Between(MeanFeatures first, MeanFeatures second, Whitener whitener, float minSizeRatio = MinSizeRatio)
    {
        var smaller = firstBuffer.AsSpan(0, first.Values.Length);
        var larger = secondBuffer.AsSpan(0, first.Values.Length);
        whitener.Apply(first.Values, smaller);
        whitener.Apply(second.Values, larger);
        var smallerEnergy = TensorPrimitives.SumOfSquares(smaller);
        var largerEnergy = Math.Max(TensorPrimitives.SumOfSquares(larger), float.Epsilon);
        if (smallerEnergy > largerEnergy)
            return Between(second, first, whitener, minSizeRatio);

        // The slope is taken halfway between the two, where it is right to the second order.
        var slope = slopeBuffer.AsSpan(0, smaller.Length);
        TensorPrimitives.Lerp(first.Values, second.Values, 0.5f, slope);
        basis.Slope(slope, slope);
        whitener.Apply(slope, slope);

        var scale = Math.Clamp(MathF.Sqrt(smallerEnergy / largerEnergy), minSizeRatio, max: 1);
        var difference = smaller;
        TensorPrimitives.MultiplyAdd(larger, -scale, smaller, difference);

        var maxDelay = (float)(MaxDelayMs * timing.SamplesPerMs);
        var slopeEnergy = Math.Max(TensorPrimitives.SumOfSquares(slope), float.Epsilon);
        var delay = Math.Clamp(TensorPrimitives.Dot(difference, slope) / slopeEnergy, -maxDelay, maxDelay);
        TensorPrimitives.MultiplyAdd(slope, -delay, difference, difference);

        // Each mean still holds some noise, which would set even two means of one cell apart.
        var noiseEnergy = difference.Length * ((1f / first.Spikes) + (scale * scale / second.Spikes));
        var distinctEnergy = (DistinctSd * DistinctSd) + (VariationShare * smallerEnergy);
        return (TensorPrimitives.SumOfSquares(difference) - noiseEnergy) / distinctEnergy;
    }
}

/// <summary>The mean of some spikes on one channel's electrodes.</summary>
/// <param name="Values">Its features, in µV.</param>
/// <param name="Spikes">How many spikes it is the mean of.</param>
internal readonly record struct MeanFeatures(float[] Values, int Spikes);
