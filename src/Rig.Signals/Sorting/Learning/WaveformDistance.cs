namespace Rig.Signals.Sorting;

/// <summary>Says whether two mean waveforms on one channel's electrodes are of different cells.</summary>
/// <remarks>
/// The larger is shrunk and shifted a little to fit the smaller. What still differs in their whitened features is
/// compared with what noise and errors of alignment would leave between two means of one cell.
/// </remarks>
internal sealed class WaveformDistance(SpikeTiming timing)
{
    /// <summary>Two means whose distance is at least this are different cells.</summary>
    public const float Distinct = 1;

    /// <summary>The allowance for size is a share of what the larger mean has beyond a faint spike's length.</summary>
    private const float FaintLengthSd = 8;

    /// <summary>The late spikes of a burst have at least this share of the full size.</summary>
    private const float LeastSizeInBurst = 0.35f;
    private const double MaxDelayMs = 0.12;

    private readonly float[] differenceBuffer = new float[FeatureMath.MaxCount];
    private readonly float[] slopeBuffer = new float[FeatureMath.MaxCount];

    /// <summary>The distance between two means.</summary>
    /// <param name="first">One of them.</param>
    /// <param name="second">The other.</param>
    /// <param name="allowed">How far two means of one cell may differ.</param>
    /// <param name="mayBeBurst">Whether the smaller may have shrunk as far as spikes do in a burst.</param>
    public float Between(MeanFeatures first, MeanFeatures second, Variation allowed, bool mayBeBurst = false)
    {
        var (smaller, larger) = first.Energy <= second.Energy ? (first, second) : (second, first);
        var usualLeastScale = 1 - (allowed.SizeShare * Math.Max(0, 1 - (FaintLengthSd / MathF.Sqrt(larger.Energy))));
        var scale = Math.Max(
            MathF.Sqrt(smaller.Energy / larger.Energy),
            mayBeBurst ? LeastSizeInBurst : usualLeastScale
        );
        var difference = differenceBuffer.AsSpan(0, smaller.Whitened.Length);
        smaller.Whitened.CopyTo(difference);
        FeatureMath.AddScaled(larger.Whitened, -scale, difference);

        // The slope is taken halfway between the two, where it is right to the second order.
        var slope = slopeBuffer.AsSpan(0, difference.Length);
        slope.Clear();
        FeatureMath.AddScaled(smaller.Slope, 0.5f, slope);
        FeatureMath.AddScaled(larger.Slope, 0.5f, slope);

        var maxDelay = (float)(MaxDelayMs * timing.SamplesPerMs);
        var slopeEnergy = Math.Max(FeatureMath.Energy(slope), float.Epsilon);
        var delay = Math.Clamp(FeatureMath.Dot(difference, slope) / slopeEnergy, -maxDelay, maxDelay);
        FeatureMath.AddScaled(slope, -delay, difference);

        // Each mean still holds some noise, which would set even two means of one cell apart.
        var noiseEnergy = difference.Length * ((1f / smaller.Spikes) + (scale * scale / larger.Spikes));
        var distinctEnergy = (allowed.NoiseSd * allowed.NoiseSd) + (allowed.EnergyShare * smaller.Energy);
        return (FeatureMath.Energy(difference) - noiseEnergy) / distinctEnergy;
    }
}

/// <summary>How far two means of one cell's spikes may differ.</summary>
/// <param name="NoiseSd">In SDs of the noise. Cutting one cell's spikes in half gives parts under 2 SDs apart.</param>
/// <param name="EnergyShare">The share of the spike's energy that alignment and the cell's own changes add.</param>
/// <param name="SizeShare">
/// The share by which their sizes may differ. Size is often all that tells two cells apart.
/// </param>
internal sealed record Variation(float NoiseSd, float EnergyShare, float SizeShare)
{
    /// <summary>The allowance when only waveforms are known. It is wide, so that a cell is seldom cut in two.</summary>
    public static Variation Usual { get; } = new(NoiseSd: 3.2f, EnergyShare: 0.012f, SizeShare: 0.15f);

    /// <summary>The allowance among spikes whose intervals have shown that they are of more than one cell.</summary>
    public static Variation InMixture { get; } = new(NoiseSd: 2.4f, EnergyShare: 0.002f, SizeShare: 0.08f);
}
