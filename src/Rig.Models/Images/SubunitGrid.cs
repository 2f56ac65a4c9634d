using System.Numerics;
using MathNet.Numerics.Distributions;
using Rig.Models.Fields;

namespace Rig.Models.Images;

/// <summary>The Gaussian subunits of a <see cref="PatchModel"/>, on a square grid around the field's centre.</summary>
/// <remarks>
/// A circular Gaussian is the product of one profile down the rows and one along the columns. So for each row of
/// subunits, the pixels are first summed down the rows, and that one line is then summed along the columns for every
/// subunit at once. Rows of subunits are padded to a whole number of vectors, as the aperture's rows are.
/// </remarks>
internal sealed class SubunitGrid
{
    private const double SubunitSigmasPerCentreSigma = 6;
    private const double SpacingSigmas = 2;

    // The field and a subunit's profile are both followed out to this many of their own σ.
    private const double GaussianReachSigmas = 4;

    // A subunit is left out if it lies more than this many of its σ beyond the aperture's last pixel.
    private const double ApertureMarginSigmas = 3;
    private const double HalfPixel = 0.5;

    // The field summed over an endless grid: its integral 2πσ², divided by the area (σ/3)² of a grid square. The
    // subunits that are left out see only the background, but they still have their share of this.
    private const float TotalFieldWeight = 18 * MathF.PI;

    private readonly PatchAperture aperture;
    private readonly int subunitsAcross;
    private readonly int rowStride;

    // One profile for each row of subunits.
    private readonly Profile[] rowProfiles;

    // The same profiles for the columns of subunits, at [pixel column × rowStride + subunit column]. These also
    // carry the sign of the cell's polarity.
    private readonly float[] columnProfiles;

    /// <summary>Lays out the subunits that can see into an aperture.</summary>
    public SubunitGrid(PatchAperture aperture, Gaussian2D field, double umPerPixel, Polarity polarity)
    {
        this.aperture = aperture;
        var sigmaPixels = field.SigmaUm / SubunitSigmasPerCentreSigma / umPerPixel;
        var spacingPixels = SpacingSigmas * sigmaPixels;

        var fieldReachPixels = GaussianReachSigmas * field.SigmaMajorUm / umPerPixel;
        var apertureReachPixels = aperture.ExactRadiusPixels + HalfPixel + (ApertureMarginSigmas * sigmaPixels);
        var subunitsWithinField = (int)Math.Ceiling(fieldReachPixels / spacingPixels);
        var subunitsWithinAperture = (int)(apertureReachPixels / spacingPixels);
        var subunitsEachSide = Math.Min(subunitsWithinField, subunitsWithinAperture);
        subunitsAcross = (2 * subunitsEachSide) + 1;
        rowStride = PatchAperture.PaddedToVectors(subunitsAcross);

        double OffsetPixels(int subunit) => (subunit - subunitsEachSide) * spacingPixels;

        rowProfiles = new Profile[subunitsAcross];
        Weights = new float[subunitsAcross * rowStride];
        for (var row = 0; row < subunitsAcross; row++)
        {
            rowProfiles[row] = ProfileAround(aperture.MiddlePixel + OffsetPixels(row), sigmaPixels);
            for (var column = 0; column < subunitsAcross; column++)
            {
                var fieldWeight = aperture.FieldWeightAt(OffsetPixels(column), OffsetPixels(row));
                Weights[(row * rowStride) + column] = fieldWeight / TotalFieldWeight;
            }
        }

        columnProfiles = new float[aperture.SidePixels * rowStride];
        var sign = polarity == Polarity.On ? 1 : -1;
        for (var column = 0; column < subunitsAcross; column++)
        {
            var (firstPixel, shares) = rowProfiles[column];
            for (var i = 0; i < shares.Length; i++)
                columnProfiles[((firstPixel + i) * rowStride) + column] = sign * shares[i];
        }
    }

    /// <summary>Each subunit's share of the field, row by row from the top, with 0 in the padding.</summary>
    public float[] Weights { get; }

    /// <summary>Works out each subunit's mean preferred contrast.</summary>
    /// <param name="pixels">An image patch, as <see cref="PatchAperture.Cut"/> gives it.</param>
    /// <param name="rowScratch">Room for one of its rows, with the padding.</param>
    /// <param name="activations">Receives the results, laid out as <see cref="Weights"/> is.</param>
    public void Activate(ReadOnlySpan<float> pixels, Span<float> rowScratch, Span<float> activations)
    {
        for (var row = 0; row < subunitsAcross; row++)
        {
            var (firstPixel, shares) = rowProfiles[row];
            SumRows(pixels[(firstPixel * aperture.RowStride)..], shares, rowScratch);
            SumRows(columnProfiles, rowScratch[..aperture.SidePixels], activations.Slice(row * rowStride, rowStride));
        }
    }

    /// <summary>The weighted sum of a matrix's first rows, which are each as long as the result.</summary>
    private static void SumRows(ReadOnlySpan<float> matrix, ReadOnlySpan<float> weights, Span<float> result)
    {
        for (var column = 0; column < result.Length; column += Vector<float>.Count)
        {
            var sum = Vector<float>.Zero;
            for (var row = 0; row < weights.Length; row++)
                sum += new Vector<float>(matrix[((row * result.Length) + column)..]) * weights[row];
            sum.CopyTo(result[column..]);
        }
    }

    /// <summary>Integrates a Gaussian over each pixel, which stays right however coarse the pixels are.</summary>
    private Profile ProfileAround(double middlePixel, double sigmaPixels)
    {
        var reachPixels = GaussianReachSigmas * sigmaPixels;
        var firstPixel = Math.Clamp((int)Math.Round(middlePixel - reachPixels), 0, aperture.SidePixels - 1);
        var lastPixel = Math.Clamp((int)Math.Round(middlePixel + reachPixels), 0, aperture.SidePixels - 1);

        var shares = new float[lastPixel - firstPixel + 1];
        for (var pixel = firstPixel; pixel <= lastPixel; pixel++)
        {
            var belowStart = Normal.CDF(middlePixel, sigmaPixels, pixel - HalfPixel);
            var belowEnd = Normal.CDF(middlePixel, sigmaPixels, pixel + HalfPixel);
            shares[pixel - firstPixel] = (float)(belowEnd - belowStart);
        }
        return new Profile(firstPixel, shares);
    }

    /// <summary>The share of a one-dimensional Gaussian that falls on each of a run of pixels.</summary>
    private readonly record struct Profile(int FirstPixel, float[] Shares);
}
