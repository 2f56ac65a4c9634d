using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Sums up the voltage around a trough, on one electrode, in eight numbers called its features.</summary>
/// <remarks>
/// The features are the weights of the first principal components of <see cref="TypicalSpikes"/>. They keep nearly all
/// of a spike and much less of the noise, and eight of them fill one vector. The components are stored ready shifted
/// to each phase, so a spike is aligned to a fraction of a sample at no cost.
/// </remarks>
internal sealed class WaveformBasis
{
    /// <summary>The number of features on each electrode.</summary>
    public const int Features = Interpolation.Lanes;

    /// <summary>
    /// Keeps a waveform that is rebuilt from features small along components that spikes hardly have.
    /// </summary>
    private const double RebuildRidge = 1e-4;

    private readonly SpikeTiming timing;

    /// <summary>For each phase, a vector of weights for each sample of the window and its margins.</summary>
    private readonly Vector256<float>[][] weightsByPhase;

    /// <summary>For each sample of a template, what each feature adds to it.</summary>
    private readonly Vector256<float>[] rebuildWeights;

    /// <summary>For each feature, how all the features change as the spike comes one sample later.</summary>
    private readonly Vector256<float>[] delayWeights;

    /// <summary>Works out the components for one sample rate and filter.</summary>
    public WaveformBasis(SpikeTiming timing, BandPass bandPass)
    {
        this.timing = timing;
        var shapes = Matrix<double>.Build.DenseOfColumnArrays(TypicalSpikes.Draw(timing, bandPass));
        var windowStart = timing.TemplateBefore - timing.WindowBefore;
        var windows = shapes.SubMatrix(windowStart, timing.WindowLength, 0, shapes.ColumnCount);

        // The eigenvalues come in rising order.
        var eigenvectors = windows.TransposeAndMultiply(windows).Evd(Symmetricity.Symmetric).EigenVectors;
        var components = eigenvectors.SubMatrix(0, timing.WindowLength, timing.WindowLength - Features, Features);
        weightsByPhase = [.. Enumerable.Range(0, Interpolation.Phases).Select(phase => Shifted(components, phase))];

        // The likeliest whole waveform for some features is their regression on the typical spikes.
        var features = components.TransposeThisAndMultiply(windows);
        var ridge = Matrix<double>.Build.DenseIdentity(Features) * (RebuildRidge * shapes.ColumnCount);
        var regression =
            shapes.TransposeAndMultiply(features) * (features.TransposeAndMultiply(features) + ridge).Inverse();
        rebuildWeights = [.. regression.EnumerateRows().Select(ToVector)];

        delayWeights = [.. Enumerable.Range(0, Features).Select(DelayOf)];
        NoiseCovariance = CovarianceOfFilteredNoise(components, bandPass);
    }

    /// <summary>
    /// The covariance of the features of white noise that has been filtered and scaled to an SD of 1.
    /// </summary>
    public Matrix<double> NoiseCovariance { get; }

    /// <summary>Multiplies a vector of features by a matrix that is given as its columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Transform(ReadOnlySpan<Vector256<float>> columns, ReadOnlySpan<float> features)
    {
        var sum = Vector256<float>.Zero;
        for (var i = 0; i < Features; i++)
            sum = Vector256.MultiplyAddEstimate(columns[i], Vector256.Create(features[i]), sum);
        return sum;
    }

    /// <summary>Eight numbers as a vector.</summary>
    public static Vector256<float> ToVector(Vector<double> values) =>
        Vector256.Create([.. values.Select(value => (float)value)]);

    /// <summary>The features of one electrode's voltage, around a trough at any place in it.</summary>
    /// <param name="row">The voltage. It counts as zero beyond its ends.</param>
    /// <param name="trough">The place of the trough, in samples from the row's start.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector256<float> Project(ReadOnlySpan<float> row, double trough)
    {
        var (sample, phase) = Interpolation.Split(trough);
        var weights = weightsByPhase[phase];
        var start = (int)sample - timing.WindowBefore - Interpolation.TapsBefore;
        var end = Math.Min(weights.Length, row.Length - start);

        // Two sums are kept, so that each addition need not wait for the one before.
        ref var value = ref MemoryMarshal.GetReference(row);
        var even = Vector256<float>.Zero;
        var odd = Vector256<float>.Zero;
        var i = Math.Max(0, -start);
        for (; i + 1 < end; i += 2)
        {
            even = Vector256.MultiplyAddEstimate(weights[i], Vector256.Create(Unsafe.Add(ref value, start + i)), even);
            odd = Vector256.MultiplyAddEstimate(
                weights[i + 1],
                Vector256.Create(Unsafe.Add(ref value, start + i + 1)),
                odd
            );
        }
        if (i < end)
            even = Vector256.MultiplyAddEstimate(weights[i], Vector256.Create(Unsafe.Add(ref value, start + i)), even);
        return even + odd;
    }

    /// <summary>Adds to one electrode of a template the likeliest waveform that has these features.</summary>
    public void AddRebuilt(ReadOnlySpan<float> features, Span<float> templateRow)
    {
        var vector = Vector256.Create(features);
        for (var sample = 0; sample < rebuildWeights.Length; sample++)
            templateRow[sample] += Vector256.Dot(rebuildWeights[sample], vector);
    }

    /// <summary>Works out how the features of any electrodes change as their spike comes one sample later.</summary>
    public void Slope(ReadOnlySpan<float> features, Span<float> slope)
    {
        for (var start = 0; start < features.Length; start += Features)
            Transform(delayWeights, features[start..]).CopyTo(slope[start..]);
    }

    private static Vector256<float>[] Shifted(Matrix<double> components, int phase)
    {
        var taps = Interpolation.Weights(phase);
        var shifted = new Vector256<float>[components.RowCount + Interpolation.Taps - 1];
        foreach (var (sample, row) in components.EnumerateRowsIndexed())
        {
            for (var tap = 0; tap < taps.Length; tap++)
                shifted[sample + tap] += taps[tap] * ToVector(row);
        }
        return shifted;
    }

    private Vector256<float> DelayOf(int feature)
    {
        const float StepSamples = 0.25f;
        var row = Array.ConvertAll(rebuildWeights, weights => weights[feature]);
        var later = Project(row, timing.TemplateBefore - StepSamples);
        var earlier = Project(row, timing.TemplateBefore + StepSamples);
        return (later - earlier) / (2 * StepSamples);
    }

    private Matrix<double> CovarianceOfFilteredNoise(Matrix<double> components, BandPass bandPass)
    {
        var impulse = new double[4 * timing.TemplateLength];
        impulse[0] = 1;
        var response = bandPass.Apply(impulse);

        double Autocorrelation(int lag) => response.Skip(lag).Zip(response, (later, now) => later * now).Sum();

        var byLag = Enumerable.Range(0, components.RowCount).Select(Autocorrelation).ToArray();
        var size = components.RowCount;
        var correlation = Matrix<double>.Build.Dense(size, size, (row, column) =>
            byLag[Math.Abs(row - column)] / byLag[0]
        );
        return components.TransposeThisAndMultiply(correlation * components);
    }
}
