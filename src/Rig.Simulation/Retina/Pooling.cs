using System.Numerics;
using Rig.Core;
using Rig.Stimuli.Rendering;

namespace Rig.Simulation.Retina;

/// <summary>Gaussian weights on a window of the bipolar mosaic. They sum to 1.</summary>
internal sealed class Pooling
{
    private readonly PixelRect window;
    private readonly int stride;
    private readonly float[] weights;

    /// <param name="weight">Need not be normalised.</param>
    public Pooling(BipolarMosaic mosaic, PointUm centre, double radiusUm, Func<PointUm, double> weight)
    {
        (window, stride) = (mosaic.Around(centre, radiusUm), mosaic.Columns);
        var raw = Enumerable
            .Range(0, window.Area)
            .Select(i =>
                weight(mosaic.PositionOf(window.Left + (i % window.Width), window.Top + (i / window.Width)) - centre)
            )
            .ToList();
        var total = Math.Max(1e-9, raw.Sum());
        weights = [.. raw.Select(value => (float)(value / total))];
        Total = weights.Sum();
    }

    /// <summary>1, or 0 for a cell that lies off the display.</summary>
    public float Total { get; }

    public ReadOnlySpan<float> Weights => weights;

    /// <summary>From a bipolar cell to the one in the next row.</summary>
    public int Stride => stride;

    /// <summary>The index in the mosaic of the bipolar cell that a weight belongs to.</summary>
    public int Bipolar(int weight) =>
        ((window.Top + (weight / window.Width)) * stride) + window.Left + (weight % window.Width);

    /// <summary>The weighted sums of the values' positive parts and of their negative parts, both at least 0.</summary>
    public (float Positive, float Negative) Sum(ReadOnlySpan<float> values)
    {
        Vector<float> positives = default,
            all = default;
        float positive = 0,
            sum = 0;
        for (var row = 0; row < window.Height; row++)
        {
            var seen = values.Slice(((window.Top + row) * stride) + window.Left, window.Width);
            var rowWeights = weights.AsSpan(row * window.Width, window.Width);
            var i = 0;
            for (; i + Vector<float>.Count <= seen.Length; i += Vector<float>.Count)
            {
                var weighted = new Vector<float>(seen[i..]) * new Vector<float>(rowWeights[i..]);
                (positives, all) = (positives + Vector.MaxNative(weighted, Vector<float>.Zero), all + weighted);
            }
            for (; i < seen.Length; i++)
                (positive, sum) = (
                    positive + float.MaxNative(seen[i] * rowWeights[i], 0),
                    sum + (seen[i] * rowWeights[i])
                );
        }
        positive += Vector.Sum(positives);
        return (positive, positive - sum - Vector.Sum(all));
    }
}
