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

    private const int RowsAtOnce = 6;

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
        // It is written out in two sums, and from the end so that the lengths are checked only once.
        var odd = columns[7] * features[7];
        var even = columns[6] * features[6];
        odd = Vector256.MultiplyAddEstimate(columns[5], Vector256.Create(features[5]), odd);
        even = Vector256.MultiplyAddEstimate(columns[4], Vector256.Create(features[4]), even);
        odd = Vector256.MultiplyAddEstimate(columns[3], Vector256.Create(features[3]), odd);
        even = Vector256.MultiplyAddEstimate(columns[2], Vector256.Create(features[2]), even);
        odd = Vector256.MultiplyAddEstimate(columns[1], Vector256.Create(features[1]), odd);
        even = Vector256.MultiplyAddEstimate(columns[0], Vector256.Create(features[0]), even);
        return odd + even;
    }

    /// <summary>Eight numbers as a vector.</summary>
    public static Vector256<float> ToVector(Vector<double> values) =>
        Vector256.Create([.. values.Select(value => (float)value)]);

    /// <summary>The features of rows of voltage, around a trough at any place in them.</summary>
    /// <param name="values">The rows, from the start of the first. Each counts as zero beyond its ends.</param>
    /// <param name="rowLength">The samples in a row.</param>
    /// <param name="stride">The values from the start of one row to that of the next.</param>
    /// <param name="trough">The place of the trough, in samples from a row's start.</param>
    /// <param name="features">Takes the features. Its length says how many rows there are.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Project(
        ReadOnlySpan<float> values,
        int rowLength,
        int stride,
        double trough,
        Span<float> features
    )
    {
        var (sample, phase) = Interpolation.Split(trough);
        var start = (int)sample - timing.WindowBefore - Interpolation.TapsBefore;
        var from = Math.Max(0, -start);
        var count = Math.Min(weightsByPhase[phase].Length, rowLength - start) - from;
        var results = MemoryMarshal.Cast<float, Vector256<float>>(features);
        fixed (Vector256<float>* allWeights = weightsByPhase[phase])
        fixed (float* rows = values[..(((results.Length - 1) * stride) + rowLength)])
        {
            var weights = allWeights + from;
            var row = 0;
            for (; row + RowsAtOnce <= results.Length; row += RowsAtOnce)
                ProjectSix(
                    weights,
                    rows + (row * stride) + start + from,
                    stride,
                    count,
                    results.Slice(row, RowsAtOnce)
                );
            for (; row < results.Length; row++)
                results[row] = ProjectOne(weights, rows + (row * stride) + start + from, count);
        }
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

    /// <summary>Six rows share each weight that is loaded, and no sum has to wait for its last term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static unsafe void ProjectSix(
        Vector256<float>* weights,
        float* first,
        nint stride,
        nint count,
        Span<Vector256<float>> results
    )
    {
        var sum0 = Vector256<float>.Zero;
        var sum1 = Vector256<float>.Zero;
        var sum2 = Vector256<float>.Zero;
        var sum3 = Vector256<float>.Zero;
        var sum4 = Vector256<float>.Zero;
        var sum5 = Vector256<float>.Zero;
        var fourth = first + (3 * stride);
        for (var end = weights + count; weights < end; weights++)
        {
            var weight = *weights;
            sum0 = Vector256.MultiplyAddEstimate(weight, Vector256.Create(first[0]), sum0);
            sum1 = Vector256.MultiplyAddEstimate(weight, Vector256.Create(first[stride]), sum1);
            sum2 = Vector256.MultiplyAddEstimate(weight, Vector256.Create(first[2 * stride]), sum2);
            sum3 = Vector256.MultiplyAddEstimate(weight, Vector256.Create(fourth[0]), sum3);
            sum4 = Vector256.MultiplyAddEstimate(weight, Vector256.Create(fourth[stride]), sum4);
            sum5 = Vector256.MultiplyAddEstimate(weight, Vector256.Create(fourth[2 * stride]), sum5);
            first++;
            fourth++;
        }
        results[5] = sum5;
        results[4] = sum4;
        results[3] = sum3;
        results[2] = sum2;
        results[1] = sum1;
        results[0] = sum0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe Vector256<float> ProjectOne(Vector256<float>* weights, float* row, nint count)
    {
        var even = Vector256<float>.Zero;
        var odd = Vector256<float>.Zero;
        nint i = 0;
        for (; i + 1 < count; i += 2)
        {
            even = Vector256.MultiplyAddEstimate(weights[i], Vector256.Create(row[i]), even);
            odd = Vector256.MultiplyAddEstimate(weights[i + 1], Vector256.Create(row[i + 1]), odd);
        }
        if (i < count)
            even = Vector256.MultiplyAddEstimate(weights[i], Vector256.Create(row[i]), even);
        return even + odd;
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
        Span<float> later = stackalloc float[Features];
        Span<float> earlier = stackalloc float[Features];
        Project(row, row.Length, stride: 0, timing.TemplateBefore - StepSamples, later);
        Project(row, row.Length, stride: 0, timing.TemplateBefore + StepSamples, earlier);
        return (Vector256.Create<float>(later) - Vector256.Create<float>(earlier)) / (2 * StepSamples);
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
