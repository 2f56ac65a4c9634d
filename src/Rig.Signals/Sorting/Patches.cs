using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>
/// A patch is the voltage around an event: its own electrode and then its nearest neighbours, each on the same 24 points in
/// time whatever the sample rate, with the trough exactly on point 9.
/// </summary>
internal sealed class Patches
{
    public const int Points = 24;
    public const int TroughPoint = 9;
    public const double PointMs = 0.075;
    public const int MostChannels = 13;
    public const int MostValues = MostChannels * Points;
    private const double TroughReachMs = 0.15;
    private const double LeastRadiusUm = 90;
    private const double MostRadiusUm = 160;

    private readonly int[][] channels;
    private readonly double samplesPerPoint;
    private readonly int reach;
    private readonly int before;
    private readonly int rows;
    private readonly float[] gathered;

    public Patches(PointUm[] positions, double sampleRateHz)
    {
        var near = Neighbourhoods.Within(
            positions,
            Math.Clamp(Neighbourhoods.DefaultRadiusUm(positions), LeastRadiusUm, MostRadiusUm)
        );
        channels =
        [
            .. near.Select(
                (others, own) =>
                    others
                        .Select(other => (int)other)
                        .Where(other => other != own)
                        .OrderBy(other => positions[other].DistanceTo(positions[own]))
                        .Prepend(own)
                        .Take(MostChannels)
                        .ToArray()
            ),
        ];
        samplesPerPoint = PointMs * sampleRateHz / 1000;
        reach = Math.Max(1, (int)Math.Round(TroughReachMs * sampleRateHz / 1000));
        // Room for the trough's true place, and for the interpolation.
        before = (int)Math.Ceiling(TroughPoint * samplesPerPoint) + reach + 1;
        SamplesAfter = (int)Math.Floor((Points - 1 - TroughPoint) * samplesPerPoint) + reach + 2;
        rows = before + SamplesAfter + 1;
        gathered = new float[rows * MostChannels];
    }

    /// <summary>How many samples after an event's must be known.</summary>
    public int SamplesAfter { get; }

    public double SamplesPerPoint => samplesPerPoint;

    public ReadOnlySpan<int> Channels(int channel) => channels[channel];

    public int Length(int channel) => channels[channel].Length * Points;

    /// <summary>Cuts the patch of a detected spike, and returns its trough's time to a fraction of a sample.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Cut(SpikeDetector detector, in Spike spike, Span<float> patch)
    {
        var around = channels[spike.Channel];
        for (var row = 0; row < rows; row++)
        {
            var filtered = detector.FilteredUv(spike.Sample - before + row);
            for (var k = 0; k < around.Length; k++)
                gathered[(k * rows) + row] = filtered[around[k]];
        }
        var offset = SmoothTrough();
        for (var point = 0; point < Points; point++)
        {
            var at = before + offset + ((point - TroughPoint) * samplesPerPoint);
            var (w0, w1, w2, w3) = Cubic((float)(at - (int)at));
            for (int k = 0, i = (int)at - 1; k < around.Length; k++, i += rows)
                patch[(k * Points) + point] =
                    (w0 * gathered[i]) + (w1 * gathered[i + 1]) + (w2 * gathered[i + 2]) + (w3 * gathered[i + 3]);
        }
        return spike.Sample + offset;
    }

    /// <summary>
    /// How a patch of one electrode looks in the patch of another, <paramref name="laterPoints"/> later. Electrodes that the
    /// first lacks are zero; returns those that both have, as bits.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Project(ReadOnlySpan<float> source, int from, int to, double laterPoints, Span<float> target)
    {
        target[..Length(to)].Clear();
        var whole = (int)Math.Floor(-laterPoints);
        if (Math.Abs(whole) >= Points)
            return 0;
        var (w0, w1, w2, w3) = Cubic((float)(-laterPoints - whole));
        Span<float> padded = stackalloc float[(3 * Points) + 4];
        var shared = 0;
        for (var k = 0; k < channels[to].Length; k++)
        {
            if (Array.IndexOf(channels[from], channels[to][k]) is not (>= 0 and var own))
                continue;
            shared |= 1 << k;
            source.Slice(own * Points, Points).CopyTo(padded[(Points + 1)..]);
            for (
                int point = 0, i = Points + whole;
                point < Points;
                point += Vector128<float>.Count, i += Vector128<float>.Count
            )
            {
                var sum =
                    (w0 * Load(padded, i))
                    + (w1 * Load(padded, i + 1))
                    + (w2 * Load(padded, i + 2))
                    + (w3 * Load(padded, i + 3));
                sum.CopyTo(target[((k * Points) + point)..]);
            }
        }
        return shared;

        static Vector128<float> Load(Span<float> values, int index) => Vector128.Create<float>(values[index..]);
    }

    /// <summary>The deepest point of one electrode of a patch, and when it comes, in points after the patch's own trough.</summary>
    public static (float Uv, double LaterPoints) Trough(ReadOnlySpan<float> patch, int k)
    {
        var wave = patch.Slice(k * Points, Points);
        var at = TensorPrimitives.IndexOfMin(wave[1..^1]) + 1;
        return (wave[at], at - TroughPoint + Vertex(wave[at - 1], wave[at], wave[at + 1]));
    }

    /// <summary>The trough of the gathered electrode after smoothing, since noise moves a broad spike's lowest sample a long way.</summary>
    private double SmoothTrough()
    {
        float Smoothed(int offset)
        {
            var sum = 0f;
            for (var i = 1 - reach; i < reach; i++)
                sum += (reach - Math.Abs(i)) * gathered[before + offset + i];
            return sum;
        }
        var (at, earlier, here, later) = (0, Smoothed(-1), Smoothed(0), Smoothed(1));
        while (Math.Min(earlier, later) < here && Math.Abs(at) < reach - 1)
            (at, earlier, here, later) =
                earlier < later ? (at - 1, Smoothed(at - 2), earlier, here) : (at + 1, here, later, Smoothed(at + 2));
        return at + Vertex(earlier, here, later);
    }

    private static double Vertex(float before, float at, float after) =>
        before - (2 * at) + after is > 0 and var curvature
            ? Math.Clamp(0.5 * (before - after) / curvature, -0.5, 0.5)
            : 0;

    /// <summary>Catmull–Rom weights of the four values around a point.</summary>
    private static (float, float, float, float) Cubic(float t) =>
        (
            t * (-0.5f + (t * (1 - (0.5f * t)))),
            1 + (t * t * ((1.5f * t) - 2.5f)),
            t * (0.5f + (t * (2 - (1.5f * t)))),
            0.5f * t * t * (t - 1)
        );
}
