using Rig.Core;
using Rig.Core.Generators;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Visuals;

namespace Rig.Tests.Stimuli;

public class RasteriserTests
{
    [Fact]
    public void Ellipse_AnySizeAndPlace_HasItsAreaOfLightAroundItsCentre()
    {
        var random = new SeededRandom(1);
        for (var i = 0; i < 200; i++)
        {
            var (width, x, y) = (random.Uniform(2, 250), random.Uniform(-90, 90), random.Uniform(-90, 90));
            var height = width * random.Uniform(0.6, 1);
            var (area, centre) = Moments(
                Frames.Contrast(new Ellipse(width, height, 1).At(x, y).Rotated(width < 40 ? 0 : random.Uniform(0, 180)))
            );
            var trueArea = Math.PI * width * height / 4;
            var offsetUm = centre.DistanceTo(new PointUm(x, y));

            // The height is the smaller axis. Under two pixels, the ellipse is drawn as a rectangle of its area.
            if (height < 20)
            {
                Assert.Equal(1, area / trueArea, 0.06);
                Assert.InRange(offsetUm, 0, 7);
            }
            else
            {
                // The pixels along the edge are together wrong by up to a third of one pixel's 100 µm².
                Assert.Equal(trueArea, area, Math.Max(50, 0.01 * trueArea));
                Assert.InRange(offsetUm, 0, height < 30 ? 1 : 0.7);
            }
        }
    }

    [Fact]
    public void Rectangle_EdgeInsideAPixel_GivesThatShareOfLight()
    {
        // From x = −2.5 to 22.5 µm; column 40 spans 0 to 10 µm.
        var frame = Frames.Contrast(new Rectangle(25, 100, 0.8).At(10, 0));
        Assert.Equal(
            [0, 0.2f, 0.8f, 0.8f, 0.2f, 0],
            Enumerable.Range(38, 6).Select(column => MathF.Round(frame[30, column], 5))
        );
    }

    [Fact]
    public void Annulus_Area_IsTheDifferenceOfTwoDiscs() =>
        Assert.Equal(
            Math.PI * ((200 * 200) - (100 * 100)),
            Moments(Frames.Contrast(new Annulus(200, 400, 1))).AreaUm2,
            100.0
        );

    [Fact]
    public void Grating_RotatedByNinetyDegrees_IsBrightAbove()
    {
        // A pixel 5 µm from the edge, averaged over its 10 µm: (1 − cos(2π · 10/200)) / (2π · 10/200).
        var frame = Frames.Contrast(new Grating(200).Rotated(90));
        Assert.Equal(0.15579, frame[29, 7], 1e-4);
        Assert.Equal(-0.15579, frame[30, 7], 1e-4);
    }

    [Theory]
    [InlineData(0, false, 20, 60)]
    [InlineData(0, true, 20, 19)]
    [InlineData(90, false, 50, 49)]
    public void Optics_FlipsAndRotation_AreUndone(double rotationDeg, bool flipX, int row, int column)
    {
        // With optics that turn the picture anticlockwise, the retina's +x is the display's down,
        // and its +y the display's right.
        var screen = new Screen(Frames.Display with { RotationDeg = rotationDeg, FlipX = flipX }, 60);
        Assert.Equal(1, Frames.Contrast(new Rectangle(10, 10, 1).At(205, 95), 0, screen)[row, column], 1e-4);
    }

    [Fact]
    public void Picture_FinerThanThePixels_IsAveraged()
    {
        var image = new LinearImage("four", 2, 2, [0.1f, 0.2f, 0.3f, 1f]);
        Assert.Equal(
            0.4,
            Frames.Contrast(new Picture(image, 5) { Scaling = ImageContrast.AsIs }.At(5, 5))[29, 40],
            1e-6
        );
        var coarse = Frames.Contrast(new Picture(image, 100) { Scaling = ImageContrast.AsIs });
        Assert.Equal(
            [0.1, 0.2, 0.3, 1, 0],
            new[] { coarse[25, 35], coarse[25, 45], coarse[35, 35], coarse[35, 45], coarse[35, 55] }.Select(c =>
                Math.Round(c, 5)
            )
        );
    }

    [Fact]
    public void Checks_Ran1_RunUpEachColumnFromTheBottomLeft()
    {
        // The published uniforms for this seed start 0.19, 0.65, 0.42, 0.65, 0.60, 0.86, 0.65, 0.19.
        // Three checks make a column.
        var frame = Frames.Contrast(new Checks(200, 60) { Generator = NoiseGenerator.Ran1, Seed = -10000 });
        Assert.Equal(
            [-1, 1, -1, 1, 1, 1, 1, -1],
            Enumerable.Range(0, 8).Select(n => frame[50 - (20 * (n % 3)), 10 + (20 * (n / 3))])
        );
    }

    [Fact]
    public void Checks_OffThePixelGrid_AreStillWholePixels() =>
        Assert.All(Frames.Contrast(new Checks(27, 60).At(3.3, -4.1)).Cast<float>(), value =>
            Assert.Equal(1, Math.Abs(value))
        );

    [Fact]
    public void Mask_Outside_LeavesOnlyTheMiddle()
    {
        var scene = Frames.Prepare(new Stimulus(100.Ms(), new Field(0.5), new Mask(100).Outside()));
        scene.Seek(0, default);
        Assert.Equal(0.5f, ReferenceRasteriser.ContrastAt(scene, 40, 30).Y);
        Assert.Equal(0, ReferenceRasteriser.ContrastAt(scene, 50, 30).Y);
    }

    private static (double AreaUm2, PointUm Centre) Moments(float[,] frame)
    {
        var pixels = frame
            .Cast<float>()
            .Select((value, i) => (Value: (double)value, X: (10 * (i % 80)) - 395, Y: 295 - (10 * (i / 80))))
            .ToList();
        var sum = pixels.Sum(p => p.Value);
        return (100 * sum, new PointUm(pixels.Sum(p => p.Value * p.X) / sum, pixels.Sum(p => p.Value * p.Y) / sum));
    }
}
