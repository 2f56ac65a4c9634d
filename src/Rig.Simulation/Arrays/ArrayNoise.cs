using System.Numerics;
using System.Numerics.Tensors;
using Rig.Core.Generators;

namespace Rig.Simulation.Arrays;

/// <summary>The noise of an array under realistic tissue, apart from the faint cells.</summary>
/// <remarks>
/// <para>
/// It has three parts. White noise is each electrode's own. Low-pass noise stands for the cells that are too far away
/// to simulate, and is partly shared between near electrodes. Mains hum has a third harmonic, and a size that differs
/// between electrodes. The spectrum and the correlation were fitted to a real tetrode's.
/// </para>
/// <para>
/// Drawing a number for every sample would be too slow for thousands of channels. The white noise of a sample is
/// therefore a random stretch of one long table. What is new in the low-pass noise is a random mixture of two rows
/// from a pool, in which each row already has the right correlation between electrodes.
/// </para>
/// </remarks>
internal sealed class ArrayNoise
{
    // The share of the noise's SD that is Gaussian at the usual setting. The spikes of faint cells make up the rest.
    private const double GaussianShare = 0.77;

    private const double CornerHz = 580;
    private const double LowPassVarianceShare = 0.75;
    private const double SharedVarianceShare = 0.15;
    private const double SharingSdUm = 32;
    private const double SharingReachUm = 3 * SharingSdUm;
    private const double HumUv = 15;
    private const double ThirdHarmonicShare = 0.2;
    private const double MainsHz = 50;
    private const int WhiteStretches = 1 << 16;
    private const int PoolValues = 1 << 22;
    private const int FewestPoolRows = 1024;
    private const int MostPoolRows = 8192;

    private readonly SeededRandom random;
    private readonly double sampleRateHz;
    private readonly float keptShare;
    private readonly float[] whiteUv;
    private readonly float[][] poolUv;

    // These have an entry for each channel, and are padded to whole vectors, as are the pool's rows.
    private readonly float[] lowPassUv;
    private readonly float[] humUv;

    /// <summary>Draws the tables for an array whose noise is set to a given SD.</summary>
    public ArrayNoise(ArrayGeometry geometry, double noiseUv, SeededRandom random)
    {
        this.random = random;
        sampleRateHz = geometry.SampleRateHz;
        keptShare = (float)Math.Exp(-Math.Tau * CornerHz / sampleRateHz);
        var width = ((geometry.Electrodes.Length / Vector<float>.Count) + 1) * Vector<float>.Count;
        var gaussianUv = GaussianShare * noiseUv;

        var whiteSdUv = gaussianUv * Math.Sqrt(1 - LowPassVarianceShare) / geometry.Band.NoiseSd(keptShare: 0);
        whiteUv = Normals(WhiteStretches + width, whiteSdUv, random.Fork("white"));

        var addedSdUv = gaussianUv * Math.Sqrt(LowPassVarianceShare) / geometry.Band.NoiseSd(keptShare);
        poolUv = DrawPool(geometry, width, addedSdUv, random.Fork("pool"));
        lowPassUv = new float[width];

        humUv = new float[width];
        for (var channel = 0; channel < geometry.Electrodes.Length; channel++)
            humUv[channel] = (float)(HumUv * random.Uniform(low: 0.5, high: 1.5));
    }

    /// <summary>Returns the SD after the band-pass of the noise and the faint cells together, for a setting.</summary>
    public static double WithBackgroundUv(double noiseUv)
    {
        var backgroundUv = new SimulationSettings().NoiseUv * Math.Sqrt(1 - (GaussianShare * GaussianShare));
        return double.Hypot(GaussianShare * noiseUv, backgroundUv);
    }

    /// <summary>Adds one sample's noise to a padded row of <see cref="ComingSamples"/>.</summary>
    public void AddTo(Span<float> rowUv, long sample)
    {
        var halfCycles = 2 * MainsHz * sample / sampleRateHz;
        var hum = (float)(double.SinPi(halfCycles) + (ThirdHarmonicShare * double.SinPi(3 * halfCycles)));
        var (sin, cos) = float.SinCosPi((float)random.Uniform(low: 0, high: 2));
        var first = poolUv[random.Below(poolUv.Length)];
        var second = poolUv[random.Below(poolUv.Length)];
        var white = whiteUv.AsSpan(random.Below(WhiteStretches));

        for (var i = 0; i < lowPassUv.Length; i += Vector<float>.Count)
        {
            var added = (sin * new Vector<float>(first, i)) + (cos * new Vector<float>(second, i));
            var lowPass = (keptShare * new Vector<float>(lowPassUv, i)) + added;
            lowPass.CopyTo(lowPassUv, i);

            var noise = lowPass + new Vector<float>(white[i..]) + (hum * new Vector<float>(humUv, i));
            (new Vector<float>(rowUv[i..]) + noise).CopyTo(rowUv[i..]);
        }
    }

    private static float[] Normals(int count, double sd, SeededRandom random)
    {
        var values = new float[count];
        for (var i = 0; i < count; i++)
            values[i] = (float)(sd * random.Gaussian());
        return values;
    }

    /// <summary>
    /// Gives each electrode a source of its own and one that it shares. An electrode's shared noise is the sum of the
    /// shared sources around it, weighted by a Gaussian.
    /// </summary>
    private static float[][] DrawPool(ArrayGeometry geometry, int width, double sdUv, SeededRandom random)
    {
        var channels = geometry.Electrodes.Length;
        var rows = Math.Clamp(PoolValues / channels, FewestPoolRows, MostPoolRows);
        var pool = new float[rows][];
        for (var row = 0; row < rows; row++)
            pool[row] = new float[width];

        var sharedSources = geometry.Electrodes.Select(_ => Normals(rows, sd: 1, random)).ToArray();
        for (var channel = 0; channel < channels; channel++)
        {
            var place = geometry.Electrodes[channel];
            var neighbours = geometry.ChannelsNear(place, SharingReachUm);
            var weights = neighbours.ConvertAll(other =>
                BellCurve.At(place.DistanceTo(geometry.Electrodes[other]), peakMs: 0, SharingSdUm)
            );
            var scale = sdUv * Math.Sqrt(SharedVarianceShare / weights.Sum(weight => weight * weight));

            var column = Normals(rows, sdUv * Math.Sqrt(1 - SharedVarianceShare), random);
            for (var i = 0; i < neighbours.Count; i++)
                TensorPrimitives.MultiplyAdd(sharedSources[neighbours[i]], (float)(scale * weights[i]), column, column);
            for (var row = 0; row < rows; row++)
                pool[row][channel] = column[row];
        }
        return pool;
    }
}
