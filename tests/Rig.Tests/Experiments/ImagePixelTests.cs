using MathNet.Numerics.Statistics;
using Rig.Core.Files;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;

namespace Rig.Tests.Experiments;

/// <summary>The pixels of the stimuli made from images, against numbers worked out from the papers.</summary>
public sealed class ImagePixelTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("liu", 1920, 0.5)]
    [InlineData("karamanlis", 3840, 0.4)]
    public void FlashedImages_EachConvention_HasItsSizeContrastAndTiming(string convention, double sideUm, double sd)
    {
        // Dark on the left and bright on the right, so each half is one SD from the mean.
        var images = new Shown(
            "flashed-images",
            Image(600, (column, _) => column < 300 ? 10 : 70),
            $"convention={convention}"
        );
        var edge = (sideUm / 2) - 1;
        Assert.Equal(
            [-sd, sd, 0, 0, sd],
            new[]
            {
                images[0, -edge, edge],
                images[11, edge, -edge],
                images[0, edge + 2],
                images[12, edge],
                images[60, edge],
            }.Select(Rounded)
        );
    }

    [Fact]
    public void FlashedImages_BrightSpeck_IsClippedAndTheOrderChangesEachRepeat()
    {
        Assert.Equal(
            1,
            new Shown("flashed-images", Image(256, (column, row) => (column, row) == (128, 127) ? 1000 : 1))[0]
        );
        var images = new Shown("flashed-images", "image_count=8", "size_px=32", "repeats=2");
        var order = Enumerable.Range(0, 16).Select(trial => images.SceneAt(60 * trial).ImageHashes().Single()).ToList();
        Assert.Equal(order[..8].Order(), order[8..].Order());
        Assert.NotEqual(order[..8], order[8..]);
    }

    [Fact]
    public void BlurredImages_AnEdge_BecomesACumulativeGaussianOfAQuarterTheScale()
    {
        // σ = 120/4 = 30 µm. Φ(33.75/30) = 0.86971, and 0.4 · (2 · 0.86971 − 1) = 0.29577.
        var blurred = new Shown("blurred-images", Image(512, (column, _) => column < 256 ? 1 : 3), "scales_um=120");
        Assert.Equal(0.29577, blurred[0, 33.75], 0.001);
    }

    [Fact]
    public void EquivalentDiscs_EachDisc_IsTheWeightedMeanOfItsPatch()
    {
        var screen = new Screen(Frames.Display with { WidthPx = 200, HeightPx = 200, UmPerPx = 1.2 }, 60);
        var flashes = new Shown(screen, "equivalent-discs", "patches=1", "repeats=1");
        var (first, second) = (flashes.Square(300, 204), flashes.Square(360, 204));
        var (disc, image) =
            first.Where(Inside).Select(p => p.Contrast).Variance()
            < second.Where(Inside).Select(p => p.Contrast).Variance()
                ? (first, second)
                : (second, first);
        Assert.InRange(image.Where(Inside).Select(p => p.Contrast).StandardDeviation(), 0.1, 2);
        Assert.Equal(WeightedMean(image), disc[disc.Count / 2 + 85].Contrast, 0.002);
    }

    [Fact]
    [Long]
    public void NaturalIntensities_OnARamp_PairsLikeWithLikeUntilShuffled()
    {
        // On a ramp, a disc and the ring around it have the same mean. The image's mean is half its brightest value.
        var pairs = new Shown("natural-intensities", Image(401, (column, _) => column), "repeats=1", "grey_ms=0");
        List<double> Steps(int trial, double xUm) =>
            [.. Enumerable.Range(0, 40).Select(step => Rounded(pairs[300 + (480 * trial) + (12 * step), xUm]))];
        Assert.Equal(0.5, pairs.SceneAt(300).Background, 1e-6);
        Assert.Equal(Steps(2, 1), Steps(2, 200));
        Assert.Equal(Steps(2, 1), Steps(5, 1));
        Assert.Equal(Steps(2, 200).Order(), Steps(5, 200).Order());
        Assert.InRange(Correlation.Pearson(Steps(5, 1), Steps(5, 200)), -0.5, 0.5);
    }

    [Fact]
    public void Movie_AtHalfTheFrameRate_ShowsEachFrameTwiceAboutItsMean()
    {
        Npy.Write<byte>(folder["movie.npy"], [10, 10, 10, 10, 20, 20, 20, 20, 30, 30, 30, 30], 3, 2, 2);
        var movie = new Shown("movie", $"movie='{folder["movie.npy"]}'");
        Assert.Equal([-0.5, -0.5, 0, 0, 0.5, 0.5], movie.Course(6).Select(Rounded));
    }

    [Fact]
    [Long]
    public void FixationMovie_RealTraceAndImage_MovesAgainstTheEyeAndMatchesItsDiscOnEveryFrame()
    {
        var screen = new Screen(Frames.Display with { WidthPx = 180, HeightPx = 180, UmPerPx = 1.2 }, 60);
        var movie = new Shown(
            screen,
            "fixation-movie",
            "repeats=1",
            "grey_ms=0",
            $"images='{TestData.Real("natural")}'",
            $"eye_traces='{TestData.Real("natural/dovesFEMstims20160826.mat")}'"
        );
        var pixels = ImageFiles.Read(TestData.Real("natural/imk00031.iml")).Frame().ToArray();
        Assert.Equal(962.6 / 2722, movie.SceneAt(300).Background, 1e-4);

        // Where scipy says the eye was at 0, 1.5 and 3.5 s. What lay right of and below its gaze must lie so
        // on the retina.
        foreach (
            var (frame, eyeX, eyeY) in new[] { (0, 767.787, 508.664), (90, 572.855, 369.982), (210, 905.222, 393.579) }
        )
        {
            var seen = movie.Square(300 + frame, 120);
            var expected = seen.Select(p =>
                (pixels[(1536 * (int)(eyeY - (p.Y / 4.8))) + (int)(eyeX + (p.X / 4.8))] / 962.6) - 1
            );
            Assert.InRange(
                seen.ZipExactly(expected, (p, contrast) => Math.Abs(p.Contrast - contrast)).Median(),
                0,
                1e-3
            );
            Assert.InRange(Correlation.Pearson(seen.Select(p => p.Contrast), expected), 0.95, 1);
        }
        const int frames = 312;
        Assert.Equal(300 + (2 * frames) + 1, movie.FrameCount);
        var disc = movie.Course(300 + (2 * frames))[(300 + frames)..];
        Assert.InRange(disc.Max() - disc.Min(), 0.3, 3);
        Assert.All(disc.Index(), shown =>
            Assert.Equal(WeightedMean(movie.Square(300 + shown.Index, 204)), shown.Item, 0.005)
        );
    }

    private static bool Inside((double X, double Y, double Contrast) pixel) => double.Hypot(pixel.X, pixel.Y) <= 100;

    private static double WeightedMean(List<(double X, double Y, double Contrast)> pixels)
    {
        static double Weight((double X, double Y, double) p) => Math.Exp(-((p.X * p.X) + (p.Y * p.Y)) / (2 * 50 * 50));
        return pixels.Where(Inside).Sum(p => Weight(p) * p.Contrast) / pixels.Where(Inside).Sum(Weight);
    }

    private static double Rounded(double value) => Math.Round(value, 4) + 0.0;

    private string Image(int side, Func<int, int, float> pixel)
    {
        Npy.Write<float>(
            folder["image.npy"],
            [.. Enumerable.Range(0, side * side).Select(i => pixel(i % side, i / side))],
            side,
            side
        );
        return $"images='{folder["image.npy"]}'";
    }
}
