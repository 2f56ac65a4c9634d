using Rig.Core.Generators;

namespace Rig.Stimuli.Images;

/// <summary>Makes synthetic images that have the sharp edges and the scale invariance of natural ones.</summary>
/// <remarks>
/// In the dead-leaves model, discs of random size, place and grey fall one after another, and each hides those beneath
/// it. The density of their radii falls as 1/r³, which gives every scale the same share of the area.
/// </remarks>
public static class DeadLeaves
{
    private const double SmallestRadiusPx = 3;

    // The largest radius, as a share of the image's longer side.
    private const double LargestRadiusShare = 0.25;

    // One disc for each this many pixels covers an image several times over.
    private const int PixelsPerDisc = 30;

    private const float UncoveredGrey = 0.5f;

    /// <summary>Makes an image with values from 0 to 1.</summary>
    /// <param name="index">The image's place in its set, from 0. It goes into the name, and nothing else.</param>
    /// <param name="random">Decides every disc.</param>
    /// <param name="width">The width in pixels.</param>
    /// <param name="height">The height in pixels.</param>
    public static LinearImage Make(int index, SeededRandom random, int width = 512, int height = 512)
    {
        var pixels = new float[width * height];
        Array.Fill(pixels, UncoveredGrey);

        var largestRadiusPx = LargestRadiusShare * Math.Max(width, height);
        var discCount = width * height / PixelsPerDisc;
        for (var i = 0; i < discCount; i++)
        {
            var radiusPx = DrawRadiusPx(random, largestRadiusPx);
            var centreXPx = random.Uniform(0, width);
            var centreYPx = random.Uniform(0, height);
            var grey = (float)random.Uniform();
            Paint(new Disc(centreXPx, centreYPx, radiusPx, grey), pixels, width, height);
        }

        return new LinearImage($"synthetic dead leaves {index + 1}", width, height, pixels);
    }

    private static double DrawRadiusPx(SeededRandom random, double largestPx)
    {
        // If 1/r² is uniform, the density of r falls as 1/r³.
        var inverseSquare = random.Uniform(1 / (largestPx * largestPx), 1 / (SmallestRadiusPx * SmallestRadiusPx));
        return 1 / Math.Sqrt(inverseSquare);
    }

    private static void Paint(Disc disc, float[] pixels, int width, int height)
    {
        var firstRow = Math.Max(0, (int)(disc.YPx - disc.RadiusPx));
        var bottomEdge = Math.Min(height, disc.YPx + disc.RadiusPx);
        for (var row = firstRow; row < bottomEdge; row++)
        {
            var belowCentrePx = row + 0.5 - disc.YPx;
            var halfChordPx = Math.Sqrt(Math.Max(0, (disc.RadiusPx * disc.RadiusPx) - Math.Pow(belowCentrePx, 2)));
            var left = Math.Max(0, (int)Math.Round(disc.XPx - halfChordPx));
            var right = Math.Min(width, (int)Math.Round(disc.XPx + halfChordPx));
            pixels.AsSpan((row * width) + left, right - left).Fill(disc.Grey);
        }
    }

    /// <summary>One leaf, with its centre measured from the image's top left corner.</summary>
    private readonly record struct Disc(double XPx, double YPx, double RadiusPx, float Grey);
}
