using System.Numerics.Tensors;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Experiments.Analyses;
using Rig.Models.Fields;

namespace Rig.Experiments.Searches;

/// <summary>Receptive fields that a linear cell may really have, when it is taken for a round Gaussian.</summary>
/// <remarks>
/// A disc is equivalent to an image patch only for the field that was assumed. A real field is off centre, of another
/// size, elongated and lumpy, so a linear cell does tell the two apart, and by the same amount in every trial. This
/// class draws many such fields and gives the mean contrast that each would see. The fields lie on a coarse grid over
/// the aperture, so the work does not grow with the number of pixels.
/// </remarks>
internal sealed class PlausibleFields
{
    /// <summary>The number of fields.</summary>
    public const int Count = 96;

    private const int GridSide = 16;

    // Lengths are in σ of the assumed field, whose 2σ contour is the aperture's edge.
    private const double ApertureRadius = 2;
    private const double CentreErrorSd = 0.25;
    private const double LogSizeSd = 0.2;
    private const double MostElongation = 2;

    // A field's weights are multiplied by a few waves across it, and by a factor for each lump of half a σ. That leaves
    // about 0.7 of its norm beyond any Gaussian, as in real cells.
    private const int Waves = 3;
    private const double WaveLogAmplitude = 0.2;
    private const double ShortestWavelength = 1;
    private const double LongestWavelength = 3;
    private const int SquaresPerLumpSide = 2;
    private const double LumpLogSd = 0.8;

    private readonly int radiusPx;
    private readonly float[][] weightsByField;

    /// <summary>Draws the fields, which are the same in every run.</summary>
    /// <param name="radiusPx">The aperture's radius, in pixels of the images.</param>
    public PlausibleFields(int radiusPx)
    {
        this.radiusPx = radiusPx;
        var pixelsInSquare = SumsBySquare((_, _) => 1);
        var random = new SeededRandom(seed: 1);
        weightsByField = [.. Enumerable.Range(0, Count).Select(_ => DrawWeights(pixelsInSquare, random))];
    }

    /// <summary>For each field, the weighted mean of an image patch's contrast.</summary>
    public float[] MeansOf(ImagePatch imagePatch)
    {
        var sums = SumsBySquare(
            (right, down) => imagePatch.Source.ContrastAt(imagePatch.Column + right, imagePatch.Row + down)
        );
        return Array.ConvertAll(weightsByField, weights => TensorPrimitives.Dot(weights, sums));
    }

    /// <summary>The weight of a pixel in each square of the grid, such that all the pixels' weights sum to 1.</summary>
    private static float[] DrawWeights(float[] pixelsInSquare, SeededRandom random)
    {
        var centre = new PointUm(CentreErrorSd * random.Gaussian(), CentreErrorSd * random.Gaussian());
        var size = Math.Exp(LogSizeSd * random.Gaussian());
        var stretch = Math.Sqrt(random.Uniform(1, MostElongation));
        var gaussian = new Gaussian2D(centre, size * stretch, size / stretch, AngleDeg: random.Uniform(0, 180));
        var waves = Enumerable.Range(0, Waves).Select(_ => DrawWave(random)).ToList();
        var lumps = Enumerable.Range(0, GridSide * GridSide).Select(_ => LumpLogSd * random.Gaussian()).ToList();

        var weights = new float[GridSide * GridSide];
        for (var square = 0; square < weights.Length; square++)
        {
            var (row, column) = Math.DivRem(square, GridSide);
            var place = new PointUm(MiddleOf(column), MiddleOf(row));
            var lump = (row / SquaresPerLumpSide * GridSide) + (column / SquaresPerLumpSide);
            var logFactor = waves.Sum(wave => wave(place)) + lumps[lump];
            weights[square] = (float)(gaussian.Weight(place) * Math.Exp(logFactor));
        }
        TensorPrimitives.Divide(weights, TensorPrimitives.Dot(weights, pixelsInSquare), weights);
        return weights;
    }

    private static Func<PointUm, double> DrawWave(SeededRandom random)
    {
        var (sine, cosine) = Math.SinCos(random.Uniform(0, Math.Tau));
        var wavelength = random.Uniform(ShortestWavelength, LongestWavelength);
        var phase = random.Uniform(0, Math.Tau);
        return place =>
            WaveLogAmplitude * Math.Sin(phase + (Math.Tau * ((cosine * place.X) + (sine * place.Y)) / wavelength));
    }

    private static double MiddleOf(int index) => ApertureRadius * ((((2.0 * index) + 1) / GridSide) - 1);

    /// <summary>Sums a value of each pixel of the aperture, which is given its offset from the middle.</summary>
    private float[] SumsBySquare(Func<int, int, float> valueAt)
    {
        int SquareOf(int offsetPx) => (int)(GridSide * (offsetPx + radiusPx + 0.5) / ((2 * radiusPx) + 1));

        var sums = new float[GridSide * GridSide];
        for (var down = -radiusPx; down <= radiusPx; down++)
        {
            var rowStart = SquareOf(down) * GridSide;
            var halfWidthPx = (int)Math.Sqrt((radiusPx * radiusPx) - (down * down));
            for (var right = -halfWidthPx; right <= halfWidthPx; right++)
                sums[rowStart + SquareOf(right)] += valueAt(right, down);
        }
        return sums;
    }
}
