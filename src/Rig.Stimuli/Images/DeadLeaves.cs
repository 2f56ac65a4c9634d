using Rig.Core.Generators;

namespace Rig.Stimuli.Images;

/// <summary>Synthetic images with the edges and scale invariance of natural ones: discs that hide each other.</summary>
public static class DeadLeaves
{
    private const double SmallestRadius = 3;

    public static LinearImage Make(int index, SeededRandom random, int width = 512, int height = 512)
    {
        var pixels = new float[width * height];
        Array.Fill(pixels, 0.5f);
        var largest = Math.Max(width, height) / 4.0;
        for (var leaves = width * height / 30; leaves > 0; leaves--)
        {
            // A density of radii that falls as 1/r³ gives every scale the same share of the area.
            var radius = 1 / Math.Sqrt(random.Uniform(1 / (largest * largest), 1 / (SmallestRadius * SmallestRadius)));
            double centreX = random.Uniform(0, width),
                centreY = random.Uniform(0, height);
            var light = (float)random.Uniform();
            for (var y = Math.Max(0, (int)(centreY - radius)); y < Math.Min(height, centreY + radius); y++)
            {
                var half = Math.Sqrt(Math.Max(0, (radius * radius) - Math.Pow(y + 0.5 - centreY, 2)));
                int left = Math.Max(0, (int)Math.Round(centreX - half)),
                    right = Math.Min(width, (int)Math.Round(centreX + half));
                pixels.AsSpan((y * width) + left, right - left).Fill(light);
            }
        }
        return new LinearImage($"synthetic dead leaves {index + 1}", width, height, pixels);
    }
}
