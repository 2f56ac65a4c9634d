using System.Numerics;
using System.Numerics.Tensors;
using Rig.Core;
using Rig.Models.Fields;

namespace Rig.Models.Images;

/// <summary>The circle of pixels that a <see cref="PatchModel"/> sees, and the field's weights on them.</summary>
/// <remarks>
/// An image patch is kept as the square of pixels around the circle, top row first, with 0 outside the circle. Each
/// row is padded with more zeros to a whole number of the processor's vectors.
/// </remarks>
internal sealed class PatchAperture
{
    private readonly Gaussian2D field;
    private readonly double umPerPixel;

    // For each row of the square, how many pixels the circle reaches to either side of the middle column.
    private readonly int[] halfWidths;

    /// <summary>Lays out an aperture that is centred on a field.</summary>
    public PatchAperture(Gaussian2D field, double diameterUm, double umPerPixel)
    {
        this.field = field;
        this.umPerPixel = umPerPixel;
        ExactRadiusPixels = diameterUm / 2 / umPerPixel;
        MiddlePixel = (int)ExactRadiusPixels;
        SidePixels = (2 * MiddlePixel) + 1;
        RowStride = PaddedToVectors(SidePixels);

        halfWidths = new int[SidePixels];
        DiscWeights = new float[SidePixels * RowStride];
        for (var row = 0; row < SidePixels; row++)
        {
            var down = row - MiddlePixel;
            halfWidths[row] = (int)Math.Sqrt((ExactRadiusPixels * ExactRadiusPixels) - (down * down));
            for (var right = -halfWidths[row]; right <= halfWidths[row]; right++)
                DiscWeights[(row * RowStride) + MiddlePixel + right] = FieldWeightAt(right, down);
        }
        TensorPrimitives.Divide(DiscWeights, TensorPrimitives.Sum(DiscWeights), DiscWeights);
    }

    /// <summary>The circle's radius, which need not be a whole number.</summary>
    public double ExactRadiusPixels { get; }

    /// <summary>The index of the square's middle row and column, which is the radius rounded down.</summary>
    public int MiddlePixel { get; }

    /// <summary>The square's width and height.</summary>
    public int SidePixels { get; }

    /// <summary>The length of a row with its padding.</summary>
    public int RowStride { get; }

    /// <summary>The field's weight on each pixel of the square, scaled to sum to 1 within the circle.</summary>
    public float[] DiscWeights { get; }

    /// <summary>The least whole number of vectors that holds so many values, as a number of values.</summary>
    public static int PaddedToVectors(int count)
    {
        var vectors = (count + Vector<float>.Count - 1) / Vector<float>.Count;
        return vectors * Vector<float>.Count;
    }

    /// <summary>The field's weight at an offset from the middle pixel. It is 1 there.</summary>
    public float FieldWeightAt(double rightPixels, double downPixels)
    {
        var offset = new PointUm(rightPixels * umPerPixel, -downPixels * umPerPixel);
        return (float)field.Weight(field.Centre + offset);
    }

    /// <summary>Copies the circle around one pixel of an image into a square, and clears the rest of it.</summary>
    public void Cut(ReadOnlySpan<float> image, int imageWidth, int middleColumn, int middleRow, Span<float> square)
    {
        square.Clear();
        for (var row = 0; row < SidePixels; row++)
        {
            var halfWidth = halfWidths[row];
            var imageRow = middleRow - MiddlePixel + row;
            var sourceStart = (imageRow * imageWidth) + middleColumn - halfWidth;
            var targetStart = (row * RowStride) + MiddlePixel - halfWidth;
            image.Slice(sourceStart, (2 * halfWidth) + 1).CopyTo(square[targetStart..]);
        }
    }
}
