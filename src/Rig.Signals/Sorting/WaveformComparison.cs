using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>The tests by which the sorter decides whether waveforms are the same, given the noise.</summary>
/// <remarks>
/// All of them work in energy, which is the sum of squares over a <see cref="Snippet"/>, in µV². With Gaussian noise,
/// the energy that a fit leaves is proportional to minus its log likelihood. Other evidence, such as an unlikely size,
/// can therefore be added to it as a cost in the same units. A noise variance is that of one point, in µV².
/// </remarks>
internal static class WaveformComparison
{
    /// <summary>Two means whose <see cref="Distance"/> is at least this are different cells.</summary>
    public const float DistinctDistance = 1;

    /// <summary>A template counts as large wherever its magnitude is above this share of its trough's.</summary>
    public const float LargeShare = 0.2f;

    /// <summary>A floor on divisors, which keeps a waveform of zeros from causing a division by zero.</summary>
    public const float MinDivisor = 1e-9f;

    /// <summary>
    /// Band-passed noise is alike on neighbouring points. Along a spike-like direction its variance is therefore this
    /// many times that of one point.
    /// </summary>
    private const float NoiseCorrelation = 2.3f;

    // The range and the SD of a spike's size, relative to its template. Spikes shrink in bursts, and vary besides.
    private const float MinScale = 0.6f;
    private const float MaxScale = 1.4f;
    private const float ScaleSd = 0.12f;

    /// <summary>Means further apart than this many SDs of the noise are different cells.</summary>
    private const float DistinctSd = 3;

    /// <summary>The energy of noise may exceed its mean by this many of its own SDs.</summary>
    private const float NoiseEnergyMarginSd = 3;

    /// <summary>
    /// The smaller of two means of one cell is at least this share of the larger. The limit is tight because, on a
    /// sparse array, size is often all that tells two cells apart.
    /// </summary>
    private const float MinSizeRatio = 0.85f;

    /// <summary>The share of a spike's energy that interpolation and alignment may get wrong.</summary>
    private const float AlignmentErrorShare = 0.01f;

    /// <summary>Finds the size at which a template best fits a snippet, favouring sizes near its own.</summary>
    /// <param name="dotProduct">The dot product of the snippet and the template.</param>
    /// <param name="templateEnergy">The template's energy at its own size.</param>
    /// <param name="noiseVariance">The variance of the noise on one point.</param>
    public static ScaleFit FitScale(float dotProduct, float templateEnergy, float noiseVariance)
    {
        var priorWeight = NoiseCorrelation * noiseVariance / (ScaleSd * ScaleSd);
        var bestScale = (dotProduct + priorWeight) / (templateEnergy + priorWeight);
        var scale = Math.Clamp(bestScale, MinScale, MaxScale);

        // This is |snippet − scale × template|² − |snippet|².
        var energyChange = scale * ((scale * templateEnergy) - (2 * dotProduct));
        return new ScaleFit(scale, Cost: energyChange + ScaleCost(scale, noiseVariance));
    }

    /// <summary>The cost, in energy, of supposing that a spike is this multiple of its template's size.</summary>
    public static float ScaleCost(float scale, float noiseVariance) =>
        NoiseCorrelation * noiseVariance * (scale - 1) * (scale - 1) / (ScaleSd * ScaleSd);

    /// <summary>The least difference in energy that noise does not account for.</summary>
    public static float DistinctEnergy(float noiseVariance) =>
        DistinctSd * DistinctSd * NoiseCorrelation * noiseVariance;

    /// <summary>Whether noise and errors of alignment can account for what a fit leaves of a snippet.</summary>
    /// <param name="residualEnergy">The energy that is left.</param>
    /// <param name="length">The number of values in the snippet.</param>
    /// <param name="explainedEnergy">The energy of what was subtracted.</param>
    /// <param name="noiseVariance">The variance of the noise on one point.</param>
    public static bool IsNoise(float residualEnergy, int length, float explainedEnergy, float noiseVariance)
    {
        // In units of the variance, the energy of noise has a mean equal to the length, and this SD.
        var energySd = MathF.Sqrt(2 * NoiseCorrelation * length);
        var maxNoiseEnergy = noiseVariance * (length + (NoiseEnergyMarginSd * energySd));
        var maxAlignmentEnergy = 2 * AlignmentErrorShare * explainedEnergy;
        return residualEnergy < maxNoiseEnergy + maxAlignmentEnergy;
    }

    /// <summary>
    /// How far apart two mean waveforms are, leaving aside a small difference in size. From
    /// <see cref="DistinctDistance"/> up they are different cells.
    /// </summary>
    /// <param name="first">One mean, in µV.</param>
    /// <param name="firstCount">How many spikes it is the mean of.</param>
    /// <param name="second">The other mean, on the same electrodes and points.</param>
    /// <param name="secondCount">How many spikes that is the mean of.</param>
    /// <param name="noiseVariance">The variance of the noise on one point of one spike.</param>
    public static float Distance(
        ReadOnlySpan<float> first,
        int firstCount,
        ReadOnlySpan<float> second,
        int secondCount,
        float noiseVariance
    )
    {
        var dotProduct = TensorPrimitives.Dot(first, second);
        var smaller = new MeanSize(TensorPrimitives.SumOfSquares(first), firstCount);
        var larger = new MeanSize(TensorPrimitives.SumOfSquares(second), secondCount);
        if (smaller.Energy > larger.Energy)
            (smaller, larger) = (larger, smaller);

        // The larger mean is shrunk towards the smaller, and subtracted from it.
        var bestScale = dotProduct / Math.Max(larger.Energy, MinDivisor);
        var scale = Math.Clamp(bestScale, MinSizeRatio, max: 1);
        var differenceEnergy = smaller.Energy - (2 * scale * dotProduct) + (scale * scale * larger.Energy);

        // Each mean still holds some noise, which would set even two means of one cell apart.
        var noiseShare = (1f / smaller.Count) + (scale * scale / larger.Count);
        var noiseEnergy = first.Length * noiseVariance * noiseShare;

        var distinctEnergy = DistinctEnergy(noiseVariance) + (AlignmentErrorShare * smaller.Energy);
        return (differenceEnergy - noiseEnergy) / distinctEnergy;
    }

    /// <summary>Whether a new cluster is the same as a known template wherever that template is large.</summary>
    /// <remarks>
    /// The cluster then differs only by the spike of some other cell, too faint to have a unit. Such coincidences
    /// recur for as long as the recording lasts, and would keep making new units.
    /// </remarks>
    public static bool IsKnownWithFaintNeighbour(Template known, Template cluster, float noiseUv)
    {
        var largeUv = -LargeShare * known.TroughUv;
        var indices = Enumerable.Range(0, known.Values.Length);
        var largeIndices = indices.Where(i => Math.Abs(known.Values[i]) > largeUv).ToArray();
        var knownPart = Array.ConvertAll(largeIndices, i => known.Values[i]);
        var clusterPart = Array.ConvertAll(largeIndices, i => cluster.Values[i]);

        var distance = Distance(knownPart, known.Weight, clusterPart, cluster.Weight, noiseUv * noiseUv);
        return distance < DistinctDistance;
    }

    /// <summary>The energy of a mean waveform, and how many spikes it is the mean of.</summary>
    private readonly record struct MeanSize(float Energy, int Count);
}

/// <summary>The size at which a template best fits a snippet.</summary>
/// <param name="Scale">The multiple of the template's own size.</param>
/// <param name="Cost">
/// The change in the snippet's energy on subtracting the template, plus the cost of that size, in µV². The more
/// negative it is, the better the fit.
/// </param>
internal readonly record struct ScaleFit(float Scale, float Cost);
