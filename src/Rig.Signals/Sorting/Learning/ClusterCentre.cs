namespace Rig.Signals.Sorting;

/// <summary>Says how single spikes differ from the mean of a cluster. It serves one mean after another.</summary>
/// <remarks>
/// A spike's delay is left aside, and its difference in size is scaled down by the usual variation. For a spike of the
/// mean's own cell, what remains is like noise in every direction.
/// </remarks>
internal sealed class ClusterCentre
{
    /// <summary>The SD of a spike's size, relative to its cell's mean.</summary>
    private const float ScaleSd = 0.08f;

    /// <summary>The direction, at right angles to the mean, in which a delay moves it.</summary>
    private readonly float[] unitSlope = new float[FeatureMath.MaxCount];
    private MeanFeatures mean = null!;
    private float keptSizeShare;

    /// <summary>Takes the mean with which spikes are compared from now on.</summary>
    public void MoveTo(MeanFeatures newMean)
    {
        mean = newMean;
        keptSizeShare = 1 / MathF.Sqrt(1 + (ScaleSd * ScaleSd * mean.Energy));

        var slope = unitSlope.AsSpan(0, mean.Slope.Length);
        mean.Slope.CopyTo(slope);
        FeatureMath.AddScaled(mean.Whitened, -FeatureMath.Dot(slope, mean.Whitened) / mean.Energy, slope);
        FeatureMath.Scale(slope, 1 / Math.Max(MathF.Sqrt(FeatureMath.Energy(slope)), 1e-6f));
    }

    /// <summary>Works out what remains of a spike's whitened features.</summary>
    public void Residual(ReadOnlySpan<float> features, Span<float> residual)
    {
        var extraScale = (FeatureMath.Dot(features, mean.Whitened) / mean.Energy) - 1;
        var alongSlope = FeatureMath.Dot(features, unitSlope);
        features.CopyTo(residual);
        FeatureMath.AddScaled(mean.Whitened, -1 - (extraScale * (1 - keptSizeShare)), residual);
        FeatureMath.AddScaled(unitSlope.AsSpan(0, features.Length), -alongSlope, residual);
    }

    /// <summary>
    /// The sum of the squares of that residual, given the spike's own. It is quicker than the residual.
    /// </summary>
    public float ResidualEnergy(ReadOnlySpan<float> features, float energy)
    {
        var along = FeatureMath.Dot(features, mean.Whitened);
        var alongSlope = FeatureMath.Dot(features, unitSlope);
        var keptExtra = keptSizeShare * (along - mean.Energy);
        return energy - (alongSlope * alongSlope) + (((keptExtra * keptExtra) - (along * along)) / mean.Energy);
    }
}
