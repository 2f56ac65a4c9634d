using System.Numerics.Tensors;
using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>
/// Measures how the noise is correlated in time and across electrodes, and makes each channel's whitener.
/// </summary>
/// <remarks>
/// It is shown the features of snippets that are cut at arbitrary times, less any known spikes. What is left includes
/// the cells that are too faint for a template. The correlation in time is taken to be the same on the whole array, and
/// that across electrodes is measured for each channel. Both start from white noise through the band-pass, and forget
/// old snippets slowly.
/// </remarks>
internal sealed class NoiseModel
{
    private const int Features = WaveformBasis.Features;

    // The assumed noise counts as this many snippets, and the memory is of about this many.
    private const float AssumedSnippetsInTime = 50;
    private const float MemoryInTime = 5000;
    private const float AssumedSnippetsInSpace = 6;
    private const float MemoryInSpace = 500;

    /// <summary>A snippet with more than this many times the usual energy holds a spike, and is scaled down.</summary>
    private const float MostRelativeEnergy = 2;

    /// <summary>
    /// No direction is taken to have less than this share of the mean variance. Errors of alignment do not vanish where
    /// the noise does.
    /// </summary>
    private const double FloorInTime = 0.02;
    private const float FloorInSpace = 0.05f;

    private readonly SnippetLayout layout;
    private readonly Vector256<float>[] sumsInTime;
    private readonly float[][] sumsInSpace;
    private readonly float[] countsInSpace;
    private readonly Whitener?[] whiteners;
    private readonly float[] scaled = new float[SnippetLayout.MaxSlots * Features];
    private float countInTime = AssumedSnippetsInTime;
    private Vector256<float>[] whiteningInTime;

    /// <summary>Starts from the assumed noise.</summary>
    public NoiseModel(SnippetLayout layout, WaveformBasis basis)
    {
        this.layout = layout;
        var assumed = basis.NoiseCovariance * AssumedSnippetsInTime;
        sumsInTime = [.. assumed.EnumerateColumns().Select(WaveformBasis.ToVector)];
        whiteningInTime = WhiteningInTime();

        whiteners = new Whitener?[layout.ChannelCount];
        countsInSpace = new float[layout.ChannelCount];
        sumsInSpace = new float[layout.ChannelCount][];
        for (var channel = 0; channel < sumsInSpace.Length; channel++)
            sumsInSpace[channel] = new float[Triangles.Size(layout.Channels(channel).Length)];
    }

    /// <summary>A channel's whitener; null until <see cref="Renew"/> has made its first.</summary>
    public Whitener? WhitenerOf(int channel) => whiteners[channel];

    /// <summary>Takes in the features, in µV, of a snippet that should hold only noise.</summary>
    public void Add(int channel, ReadOnlySpan<float> features, SpikeDetector detector)
    {
        var channels = layout.Channels(channel);
        var energy = 0f;
        for (var slot = 0; slot < channels.Length; slot++)
        {
            var inSds =
                Vector256.Create(features[(slot * Features)..]) * Reciprocal(detector.SettledNoiseUv(channels[slot]));
            inSds.CopyTo(scaled, slot * Features);
            var whitened = WaveformBasis.Transform(whiteningInTime, scaled.AsSpan(slot * Features));
            energy += Vector256.Dot(whitened, whitened);
        }
        if (energy == 0)
            return;

        var weight = Math.Min(1, MostRelativeEnergy * features.Length / energy);
        AddInTime(scaled.AsSpan(0, Features), weight);
        AddInSpace(channel, channels.Length, weight);
    }

    /// <summary>Brings the whitening in time up to date, for the whiteners that are made from now on.</summary>
    public void RenewInTime() => whiteningInTime = WhiteningInTime();

    /// <summary>Makes a channel's whitener anew, from its noise as that is now.</summary>
    public Whitener Renew(int channel, SpikeDetector detector)
    {
        var channels = layout.Channels(channel);
        Span<float> noiseUv = stackalloc float[channels.Length];
        for (var slot = 0; slot < channels.Length; slot++)
            noiseUv[slot] = detector.SettledNoiseUv(channels[slot]);

        Span<float> inSpace = stackalloc float[Triangles.Size(channels.Length)];
        FindCovarianceInSpace(channel, inSpace);
        Triangles.InvertCholeskyFactor(inSpace, channels.Length);
        for (var row = 0; row < channels.Length; row++)
        {
            for (var column = 0; column <= row; column++)
                inSpace[Triangles.Size(row) + column] *= Reciprocal(noiseUv[column]);
        }

        var whitener = whiteners[channel] ?? new Whitener(channels.Length);
        whiteners[channel] = whitener;
        whitener.Set(whiteningInTime, inSpace, noiseUv);
        return whitener;
    }

    private static float Reciprocal(float noiseUv) => noiseUv > 0 ? 1 / noiseUv : 0;

    private void AddInTime(ReadOnlySpan<float> inSds, float weight)
    {
        var keptShare = countInTime < MemoryInTime ? 1 : 1 - (1 / MemoryInTime);
        countInTime = (keptShare * countInTime) + 1;
        var vector = Vector256.Create(inSds);
        for (var i = 0; i < Features; i++)
            sumsInTime[i] = (keptShare * sumsInTime[i]) + (weight * inSds[i] * vector);
    }

    private void AddInSpace(int channel, int slots, float weight)
    {
        var sums = sumsInSpace[channel];
        var keptShare = countsInSpace[channel] < MemoryInSpace ? 1 : 1 - (1 / MemoryInSpace);
        countsInSpace[channel] = (keptShare * countsInSpace[channel]) + 1;

        Span<Vector256<float>> bySlot = stackalloc Vector256<float>[SnippetLayout.MaxSlots];
        var index = 0;
        for (var slot = 0; slot < slots; slot++)
        {
            bySlot[slot] = WaveformBasis.Transform(whiteningInTime, scaled.AsSpan(slot * Features));
            for (var other = 0; other <= slot; other++)
            {
                sums[index] =
                    (keptShare * sums[index]) + (weight * Vector256.Dot(bySlot[slot], bySlot[other]) / Features);
                index++;
            }
        }
    }

    private void FindCovarianceInSpace(int channel, Span<float> covariance)
    {
        var count = countsInSpace[channel] + AssumedSnippetsInSpace;
        TensorPrimitives.Multiply(sumsInSpace[channel], (1 - FloorInSpace) / count, covariance);

        var diagonal = FloorInSpace + ((1 - FloorInSpace) * AssumedSnippetsInSpace / count);
        for (var slot = 0; slot < layout.Channels(channel).Length; slot++)
            covariance[Triangles.Size(slot) + slot] += diagonal;
    }

    private Vector256<float>[] WhiteningInTime()
    {
        var covariance = Matrix<double>.Build.Dense(Features, Features, (a, b) =>
            (sumsInTime[a][b] + sumsInTime[b][a]) / (2.0 * countInTime)
        );
        var floor = FloorInTime * covariance.Trace() / Features;
        var floored = covariance + (Matrix<double>.Build.DenseIdentity(Features) * floor);
        return [.. floored.Cholesky().Factor.Inverse().EnumerateColumns().Select(WaveformBasis.ToVector)];
    }
}
