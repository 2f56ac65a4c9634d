using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>When waveforms count as the same. Energies are sums of squares over a patch, in µV².</summary>
internal static class Likeness
{
    /// <summary>A template is large where it passes this share of its trough.</summary>
    public const float LargeShare = 0.2f;

    /// <summary>Band-passed noise is alike on neighbouring points, so along a spike-like direction its variance is this much larger.</summary>
    private const float NoiseCorrelation = 2.3f;

    /// <summary>Spikes shrink in bursts, and vary a little besides.</summary>
    private const float LeastScale = 0.6f,
        MostScale = 1.4f,
        ScaleSd = 0.12f;

    /// <summary>Means further apart than this many noise SDs are different cells.</summary>
    private const float DistinctSd = 3;

    /// <summary>Means of one cell differ in size by no more than this. On a sparse array, size is often all that tells two cells apart.</summary>
    private const float LeastRatio = 0.85f;

    /// <summary>The share of a spike's energy that interpolation and alignment may get wrong.</summary>
    private const float Tolerance = 0.01f;

    /// <summary>The best scale of a template on a patch, and the cost in energy of that reading, less the patch's own energy.</summary>
    public static (float Scale, float Cost) Fit(float product, float energy, float noiseVariance)
    {
        var prior = NoiseCorrelation * noiseVariance / (ScaleSd * ScaleSd);
        var scale = Math.Clamp((product + prior) / (energy + prior), LeastScale, MostScale);
        return (scale, (scale * ((scale * energy) - (2 * product))) + Prior(scale, noiseVariance));
    }

    /// <summary>The cost in energy of a spike's being this much larger or smaller than its template.</summary>
    public static float Prior(float scale, float noiseVariance) =>
        NoiseCorrelation * noiseVariance * (scale - 1) * (scale - 1) / (ScaleSd * ScaleSd);

    /// <summary>The least difference in energy that noise does not account for.</summary>
    public static float DistinctEnergy(float noiseVariance) =>
        DistinctSd * DistinctSd * NoiseCorrelation * noiseVariance;

    /// <summary>Whether what is left of a patch is no more than noise and the tolerance on what was taken out.</summary>
    public static bool IsNoise(float residualEnergy, int values, float explainedEnergy, float noiseVariance) =>
        residualEnergy
        < (noiseVariance * (values + (3 * MathF.Sqrt(2 * NoiseCorrelation * values))))
            + (2 * Tolerance * explainedEnergy);

    /// <summary>How far apart two means of so many spikes are, a small difference in size aside; above 1 they are different cells.</summary>
    public static float Distance(
        ReadOnlySpan<float> a,
        int countA,
        ReadOnlySpan<float> b,
        int countB,
        float noiseVariance
    )
    {
        float aa = TensorPrimitives.SumOfSquares(a),
            bb = TensorPrimitives.SumOfSquares(b),
            ab = TensorPrimitives.Dot(a, b);
        if (aa > bb)
            (aa, bb, countA, countB) = (bb, aa, countB, countA);
        var scale = Math.Clamp(ab / Math.Max(bb, 1e-9f), LeastRatio, 1);
        var apart =
            aa
            - (2 * scale * ab)
            + (scale * scale * bb)
            - (a.Length * noiseVariance * ((1f / countA) + (scale * scale / countB)));
        return apart / (DistinctEnergy(noiseVariance) + (Tolerance * aa));
    }

    /// <summary>
    /// Whether a cluster is a known template wherever that is large. It then differs only by some other cell's spike, too small to
    /// have a unit. Such coincidences recur for as long as the recording lasts, and would keep making new units.
    /// </summary>
    public static bool IsWithBystander(Template known, Template cluster, float noiseUv)
    {
        var large = Enumerable
            .Range(0, known.Values.Length)
            .Where(i => Math.Abs(known.Values[i]) > -LargeShare * known.TroughUv)
            .ToArray();
        float[] Part(Template template) => Array.ConvertAll(large, i => template.Values[i]);
        return Distance(Part(known), known.Weight, Part(cluster), cluster.Weight, noiseUv * noiseUv) < 1;
    }
}
