namespace Rig.Signals.Sorting;

/// <summary>
/// The mean of some spikes on one channel's electrodes. It is filled again and again, in the same memory.
/// </summary>
internal sealed class MeanFeatures
{
    private readonly float[] values = new float[3 * FeatureMath.MaxCount];
    private int featureCount;

    /// <summary>How many spikes it is the mean of.</summary>
    public int Spikes { get; private set; }

    /// <summary>Its features, in µV.</summary>
    public Span<float> InUv => values.AsSpan(0, featureCount);

    /// <summary>Its whitened features.</summary>
    public Span<float> Whitened => values.AsSpan(featureCount, featureCount);

    /// <summary>How those change as the spike comes one sample later.</summary>
    public Span<float> Slope => values.AsSpan(2 * featureCount, featureCount);

    /// <summary>The sum of the squares of its whitened features, in variances of the noise.</summary>
    public float Energy { get; private set; }

    /// <summary>Starts another mean, with zeros. Fill <see cref="InUv"/>, and then call <see cref="Whiten"/>.</summary>
    public void Reset(int newFeatureCount, int spikes)
    {
        featureCount = newFeatureCount;
        Spikes = spikes;
        InUv.Clear();
    }

    /// <summary>Works out the rest from <see cref="InUv"/>.</summary>
    public void Whiten(WaveformBasis basis, Whitener whitener)
    {
        whitener.Apply(InUv, Whitened);
        basis.Slope(InUv, Slope);
        whitener.Apply(Slope, Slope);
        MeasureEnergy();
    }

    /// <summary>Becomes the mean of its own spikes and those of another.</summary>
    public void Absorb(MeanFeatures other)
    {
        Spikes += other.Spikes;
        var all = values.AsSpan(0, 3 * featureCount);
        var share = (float)other.Spikes / Spikes;
        FeatureMath.AddScaled(all, -share, all);
        FeatureMath.AddScaled(other.values.AsSpan(0, all.Length), share, all);
        MeasureEnergy();
    }

    private void MeasureEnergy() => Energy = Math.Max(FeatureMath.Energy(Whitened), float.Epsilon);
}
