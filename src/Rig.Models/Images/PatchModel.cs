using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using Rig.Core;
using Rig.Models.Fields;

namespace Rig.Models.Images;

/// <summary>
/// The subunit and LN models of a cell's centre (Turner 2017, 3.5.5), for patches seen through a circular aperture.
/// Subunits are circular Gaussians with 1/6 of the centre's σ, on a square grid two of their σ apart, weighted by the
/// field. Subunits and weights each sum to 1, so a wide uniform patch of contrast c gives c. Safe on any thread.
/// </summary>
public sealed class PatchModel
{
    private readonly int side;
    private readonly int paddedSide;
    private readonly int subunitsAcross;
    private readonly int paddedSubunits;

    // For each row of the patch, how far the aperture reaches to either side of the middle column.
    private readonly int[] halfWidths;
    private readonly float[] discWeights;

    // A subunit is one profile down the rows times one along the columns; the polarity's sign is in the second.
    private readonly (int First, float[] Weights)[] rowProfiles;
    private readonly float[] columnProfiles;
    private readonly float[] subunitWeights;

    public PatchModel(Gaussian2D field, double apertureDiameterUm, double umPerPixel, Polarity polarity)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(field.SigmaMajorUm);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(field.SigmaMinorUm);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(apertureDiameterUm);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(umPerPixel);
        var radius = apertureDiameterUm / 2 / umPerPixel;
        RadiusPixels = (int)radius;
        side = (2 * RadiusPixels) + 1;
        paddedSide = Padded(side);
        halfWidths =
        [
            .. Enumerable.Range(-RadiusPixels, side).Select(y => (int)Math.Sqrt((radius * radius) - (y * y))),
        ];
        discWeights = new float[side * paddedSide];
        for (var y = 0; y < side; y++)
        {
            for (var x = -halfWidths[y]; x <= halfWidths[y]; x++)
                discWeights[(y * paddedSide) + RadiusPixels + x] = Weight(x, y - RadiusPixels);
        }
        TensorPrimitives.Divide(discWeights, TensorPrimitives.Sum(discWeights), discWeights);

        // Subunits beyond the aperture see only the background, but still have their share of the field's weight.
        double sigma = field.SigmaUm / 6 / umPerPixel,
            spacing = 2 * sigma;
        var fieldReach = (int)Math.Ceiling(4 * field.SigmaMajorUm / umPerPixel / spacing);
        var reach = Math.Min(fieldReach, (int)((radius + 0.5 + (3 * sigma)) / spacing));
        subunitsAcross = (2 * reach) + 1;
        paddedSubunits = Padded(subunitsAcross);
        rowProfiles =
        [
            .. Enumerable.Range(-reach, subunitsAcross).Select(i => Profile(RadiusPixels + (i * spacing), sigma)),
        ];
        columnProfiles = new float[side * paddedSubunits];
        subunitWeights = new float[subunitsAcross * paddedSubunits];
        // The integral of the field, in grid cells: 2π σ² ÷ (σ/3)².
        const float TotalWeight = 18 * MathF.PI;
        for (var i = 0; i < subunitsAcross; i++)
        {
            var (first, weights) = rowProfiles[i];
            for (var k = 0; k < weights.Length; k++)
                columnProfiles[((first + k) * paddedSubunits) + i] = polarity == Polarity.On ? weights[k] : -weights[k];
            for (var j = 0; j < subunitsAcross; j++)
                subunitWeights[(i * paddedSubunits) + j] =
                    Weight((j - reach) * spacing, (i - reach) * spacing) / TotalWeight;
        }

        float Weight(double right, double down) =>
            (float)field.Weight(field.Centre + new PointUm(right * umPerPixel, -down * umPerPixel));
    }

    /// <summary>How many pixels a patch needs on each side of its middle one.</summary>
    public int RadiusPixels { get; }

    /// <summary>Predicts the responses when the centre of pixel (column, row) is put on the field's centre.</summary>
    /// <param name="contrast">An image in Weber contrast, top row first.</param>
    public PatchPrediction Predict(ReadOnlySpan<float> contrast, int width, int height, int column, int row)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(contrast.Length, width * height);
        ArgumentOutOfRangeException.ThrowIfLessThan(Math.Min(column, width - 1 - column), RadiusPixels, nameof(column));
        ArgumentOutOfRangeException.ThrowIfLessThan(Math.Min(row, height - 1 - row), RadiusPixels, nameof(row));
        var scratch = ArrayPool<float>.Shared.Rent(discWeights.Length + paddedSide + subunitWeights.Length);
        var patch = scratch.AsSpan(0, discWeights.Length);
        var line = scratch.AsSpan(patch.Length, paddedSide);
        var activations = scratch.AsSpan(patch.Length + paddedSide, subunitWeights.Length);

        patch.Clear();
        for (var y = 0; y < side; y++)
        {
            var half = halfWidths[y];
            contrast
                .Slice(((row - RadiusPixels + y) * width) + column - half, (2 * half) + 1)
                .CopyTo(patch[((y * paddedSide) + RadiusPixels - half)..]);
        }
        for (var i = 0; i < subunitsAcross; i++)
        {
            SumRows(patch[(rowProfiles[i].First * paddedSide)..], rowProfiles[i].Weights, line);
            SumRows(columnProfiles, line[..side], activations.Slice(i * paddedSubunits, paddedSubunits));
        }
        double disc = TensorPrimitives.Dot(patch, discWeights),
            linear = TensorPrimitives.Dot(activations, subunitWeights);
        TensorPrimitives.Max(activations, 0f, activations);
        var prediction = new PatchPrediction(
            TensorPrimitives.Dot(activations, subunitWeights),
            Math.Max(0, linear),
            disc
        );
        ArrayPool<float>.Shared.Return(scratch);
        return prediction;
    }

    private static int Padded(int count) =>
        (count + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;

    /// <summary>The weighted sum of a matrix's first rows, which are as long as the result.</summary>
    private static void SumRows(ReadOnlySpan<float> matrix, ReadOnlySpan<float> weights, Span<float> result)
    {
        for (var x = 0; x < result.Length; x += Vector<float>.Count)
        {
            var sum = Vector<float>.Zero;
            for (var y = 0; y < weights.Length; y++)
                sum += new Vector<float>(matrix[((y * result.Length) + x)..]) * weights[y];
            sum.CopyTo(result[x..]);
        }
    }

    /// <summary>The share of a Gaussian that falls on each pixel of the patch, which holds however coarse they are.</summary>
    private (int First, float[] Weights) Profile(double middle, double sigma)
    {
        var first = Math.Clamp((int)Math.Round(middle - (4 * sigma)), 0, side - 1);
        var last = Math.Clamp((int)Math.Round(middle + (4 * sigma)), 0, side - 1);
        return (
            first,
            [.. Enumerable.Range(first, last - first + 1).Select(x => (float)(Below(x + 0.5) - Below(x - 0.5)))]
        );

        double Below(double x) => MathNet.Numerics.Distributions.Normal.CDF(middle, sigma, x);
    }
}
