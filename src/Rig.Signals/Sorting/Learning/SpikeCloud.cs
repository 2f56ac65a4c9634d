using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>The spikes that are being clustered, in memory that is used again for each pool.</summary>
internal sealed class SpikeCloud(WaveformBasis basis, int capacity)
{
    private const int MaxFeatures = SnippetLayout.MaxSlots * WaveformBasis.Features;

    /// <summary>The SD of a spike's size, relative to its cell's mean.</summary>
    private const float ScaleSd = 0.08f;

    private readonly float[] inUv = new float[capacity * MaxFeatures];
    private readonly float[] whitened = new float[capacity * MaxFeatures];

    /// <summary>How many spikes there are. They are numbered from 0.</summary>
    public int Count { get; private set; }

    /// <summary>The number of features of each spike.</summary>
    public int FeatureCount { get; private set; }

    /// <summary>The whitener of their channel.</summary>
    public Whitener Whitener { get; private set; } = null!;

    /// <summary>Replaces the cloud by the spikes of a pool.</summary>
    public void Load(FeaturePool pool, Whitener whitener)
    {
        Count = pool.Count;
        FeatureCount = pool.FeatureCount;
        Whitener = whitener;
        pool.CopyTo(inUv);
        for (var spike = 0; spike < Count; spike++)
            whitener.Apply(Row(inUv, spike), Row(whitened, spike));
    }

    /// <summary>The mean of the spikes with these numbers.</summary>
    public MeanFeatures Mean(ReadOnlySpan<int> members)
    {
        var mean = new float[FeatureCount];
        foreach (var member in members)
            TensorPrimitives.Add(mean, Row(inUv, member), mean);
        TensorPrimitives.Divide(mean, members.Length, mean);
        return new MeanFeatures(mean, members.Length);
    }

    /// <summary>A mean in whitened form, ready to be compared with single spikes.</summary>
    public ClusterCentre CentreOf(MeanFeatures mean)
    {
        var features = new float[FeatureCount];
        var slope = new float[FeatureCount];
        basis.Slope(mean.Values, slope);
        Whitener.Apply(mean.Values, features);
        Whitener.Apply(slope, slope);

        var energy = Math.Max(TensorPrimitives.SumOfSquares(features), float.Epsilon);
        TensorPrimitives.MultiplyAdd(features, -TensorPrimitives.Dot(slope, features) / energy, slope, slope);
        TensorPrimitives.Divide(slope, Math.Max(TensorPrimitives.Norm(slope), float.Epsilon), slope);
        return new ClusterCentre(features, energy, slope, mean.Spikes);
    }

    /// <summary>
    /// Works out how a spike differs from a centre, leaving aside its delay, and scaling down the usual variation in
    /// size. For a spike of that centre's cell, the result is like noise in every direction.
    /// </summary>
    public void Residual(int spike, ClusterCentre centre, Span<float> residual)
    {
        TensorPrimitives.Subtract(Row(whitened, spike), centre.Features, residual);
        var extraScale = TensorPrimitives.Dot(residual, centre.Features) / centre.Energy;
        var keptShare = 1 / MathF.Sqrt(1 + (ScaleSd * ScaleSd * centre.Energy));
        TensorPrimitives.MultiplyAdd(centre.Features, -extraScale * (1 - keptShare), residual, residual);
        TensorPrimitives.MultiplyAdd(
            centre.UnitSlope,
            -TensorPrimitives.Dot(residual, centre.UnitSlope),
            residual,
            residual
        );
    }

    private Span<float> Row(float[] table, int spike) => table.AsSpan(spike * FeatureCount, FeatureCount);
}

/// <summary>The whitened mean of a cluster.</summary>
/// <param name="Features">Its features.</param>
/// <param name="Energy">The sum of their squares.</param>
/// <param name="UnitSlope">The direction, at right angles to them, in which a delay moves them.</param>
/// <param name="Spikes">How many spikes it is the mean of.</param>
internal sealed record ClusterCentre(float[] Features, float Energy, float[] UnitSlope, int Spikes);
