using MathNet.Numerics.Statistics;
using Rig.Core.Files;
using Rig.Stimuli.Rendering;

namespace Rig.Tests.Experiments;

/// <summary>The pixels of the artificial stimuli, against numbers worked out from the papers.</summary>
public class CataloguePixelTests
{
    [Fact]
    public void CheckerboardNoise_LiuChecks_AreFourPixelsAndTwoFramesOfThePublishedSequence()
    {
        // The seed's first uniforms are 0.19, 0.65, 0.42 and 0.65, and its millionth, 0.34, is check (66, 99)
        // of update 33.
        var noise = new Shown(
            "checkerboard-noise",
            "check_um=30",
            "generator=ran1",
            "noise_seed=-10000",
            "duration_s=2"
        );
        Assert.Equal(
            [-1, -1, 1, -1, 1],
            new[]
            {
                noise[0, -2999, -2249],
                noise[1, -2971, -2221],
                noise[0, -2999, -2219],
                noise[1, -2999, -2189],
                noise[0, -2999, -2159],
            }
        );
        Assert.Equal(-1, noise[66, -3000 + (66.5 * 30), -2250 + (99.5 * 30)]);
        Assert.Equal(
            0,
            Correlation.Pearson(
                noise.Square(1, 1500).Select(p => p.Contrast),
                noise.Square(2, 1500).Select(p => p.Contrast)
            ),
            0.07
        );
    }

    [Fact]
    public void CheckerboardNoise_GaussianWithFrozenBlocks_RepeatsOnlyThose()
    {
        var noise = new Shown(
            "checkerboard-noise",
            "distribution=gaussian",
            "update_hz=60",
            "running_updates=3",
            "frozen_updates=2",
            "duration_s=1"
        );
        var values = noise.Square(0, 3000).Select(p => p.Contrast).ToList();
        Assert.Equal(0.3, values.StandardDeviation(), 0.015);
        Assert.Equal(0, values.Kurtosis(), 0.3);
        Assert.Equal(noise.Square(4, 300), noise.Square(9, 300));
        Assert.NotEqual(noise.Square(2, 300), noise.Square(7, 300));
    }

    [Fact]
    public void ShiftedNoise_EachUpdate_HasLargeChecksOnAnyOfFourOffsets()
    {
        var noise = new Shown("shifted-noise", "duration_s=2");
        var offsets = Enumerable
            .Range(0, 40)
            .Select(update =>
            {
                var row = Enumerable.Range(0, 800).Select(column => noise[2 * update, (7.5 * column) - 2996]).ToList();
                return Assert.Single(
                    Enumerable
                        .Range(1, 799)
                        .Where(column => row[column] != row[column - 1])
                        .Select(column => column % 16)
                        .Distinct()
                );
            });
        Assert.Equal([0, 4, 8, 12], offsets.Distinct().Order());
    }

    [Fact]
    public void FullFieldNoise_WithTheLabsSeeds_GivesAllItsPublishedValues()
    {
        var published = NumberTable.Read(TestData.Real("flicker/stimulus.txt"), 1, 1).Column(0);
        var noise = new Shown(
            new Screen(Frames.Display, 75),
            "full-field-noise",
            "generator=ran1",
            "noise_seed=-1000",
            "frozen_seed=-10000",
            "running_updates=1800",
            "frozen_updates=600",
            "repeats=41"
        );
        Assert.Equal((98_400, 98_400), (published.Length, noise.FrameCount));
        Assert.All(published.ZipExactly(noise.Course(98_400, -395, 290)), pair =>
            Assert.Equal(0.3 * pair.First, pair.Second, 2e-7)
        );
    }

    [Fact]
    public void Chirp_EveryFrame_FollowsThePapersRecipe()
    {
        double[] expected =
        [
            .. new double[120],
            .. Enumerable.Repeat(1.0, 60),
            .. Enumerable.Repeat(-1.0, 60),
            .. new double[60],
            .. Enumerable.Range(0, 480).Select(i => Math.Sin(Math.PI * 15 * (i / 60.0) * (i / 60.0) / 8)),
            .. new double[60],
            .. Enumerable.Range(0, 480).Select(i => i / 480.0 * Math.Sin(2 * Math.PI * 4 * i / 60)),
            .. new double[60],
        ];
        var chirp = new Shown("chirp");
        Assert.Equal(15 * 1380, chirp.FrameCount);
        Assert.All(expected.Concat(expected).ZipExactly(chirp.Course(2 * 1380, 2990, -2240)), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-6)
        );
    }

    [Fact]
    public void ContrastPairs_OneRepeat_HasEveryPairOnTilesOfFourteenPixels()
    {
        var pairs = new Shown("contrast-pairs", "repeats=1");
        Assert.Equal(241 * 60, pairs.FrameCount);
        var shown = Enumerable
            .Range(0, 241)
            .Select(i => (A: pairs[60 * i, 104, 104], B: pairs[(60 * i) + 11, 106, 104], Grey: pairs[(60 * i) + 12]))
            .ToList();
        Assert.All(shown, flash => Assert.Equal(0, flash.Grey));
        Assert.Equal(
            [0, 0.03, 0.138, 0.246, 0.353, 0.461, 0.569, 0.677, 0.784, 0.892, 1],
            shown.Select(f => Math.Round(double.Hypot(f.A, f.B), 3)).Distinct().Order()
        );
        Assert.Equal(
            Enumerable.Range(0, 24).Select(i => 15.0 * i),
            shown
                .Where(f => double.Hypot(f.A, f.B) > 0.99)
                .Select(f => (Math.Round(double.RadiansToDegrees(Math.Atan2(f.B, f.A))) + 360) % 360)
                .Order()
        );
    }

    [Fact]
    public void LocalContrastPairs_EachFlash_HasAboutFiftyThreeWellSpacedPatches()
    {
        var local = new Shown("local-contrast-pairs", "repeats=1", "flashes=3");
        var places = (
            from x in Enumerable.Range(-13, 27)
            from y in Enumerable.Range(-10, 21)
            select (X: 210.0 * x, Y: 210.0 * y)
        ).ToList();
        List<(double X, double Y, double A, double B)> Patches(int frame) =>
            [
                .. places
                    .Select(p => (p.X, p.Y, A: local[frame, p.X + 50, p.Y + 50], B: local[frame, p.X - 50, p.Y + 50]))
                    .Where(p => double.Hypot(p.A, p.B) > 0.1),
            ];
        var patches = Patches(12);

        Assert.InRange(patches.Count, 44, 61);
        Assert.All(patches, p => Assert.Single(patches, q => double.Hypot(p.X - q.X, p.Y - q.Y) < 629));
        Assert.All(patches, p =>
            Assert.Equal((p.A, 0), (local[12, p.X - 104, p.Y - 104], local[12, p.X - 106, p.Y - 104]), (a, b) =>
                Math.Abs(a.Item1 - b.Item1) + Math.Abs(b.Item2) < 1e-4
            )
        );
        Assert.InRange(patches.DistinctBy(p => (p.A, p.B)).Count(), 20, 40);
        Assert.Equal(patches, Patches(23));
        Assert.NotEqual(patches, Patches(24));
    }

    [Fact]
    public void ReversingGratings_FirstAndShiftedPhases_ReverseEachSecond()
    {
        var gratings = new Shown("reversing-gratings", "repeats=1");
        Assert.Equal((1 + 2 + 2 + 4 + 4) * 22 * 60, gratings.FrameCount);
        Assert.Equal(
            [1, 1, -1, -1, 1, -1, 0],
            new[]
            {
                gratings[0, 1],
                gratings[59, 14],
                gratings[0, 16],
                gratings[60, 1],
                gratings[120, 1],
                gratings[1199, 1],
                gratings[1200, 1],
            }.Select(Rounded)
        );
        // The third grating has 30 µm bars moved left by half a bar.
        Assert.Equal([1, 1, -1], new[] { gratings[2640, -14], gratings[2640, 14], gratings[2640, 16] }.Select(Rounded));
        var flashed = new Shown("reversing-gratings", "flash_ms=200");
        Assert.Equal([1, 0, -1, 0], new[] { flashed[11], flashed[12], flashed[60], flashed[72] }.Select(Rounded));
    }

    [Fact]
    public void SinusoidalReversal_AndSplitField_SwingAtFourHertzInsideTheAperture()
    {
        // 0.9 · sin(2π · 4 · 2/60) = 0.66883.
        var grating = new Shown("sinusoidal-reversal", "bars_um=60");
        Assert.Equal(
            [0.6688, -0.6688, 0.6688, 0],
            new[] { grating[2, 30], grating[2, 90], grating[17, 270], grating[2, 310] }.Select(Rounded)
        );
        var split = new Shown("split-field");
        Assert.Equal(
            [0.6688, 0.6688, -0.6688, 0],
            new[] { split[2, 1], split[2, 140], split[2, -1], split[2, -160] }.Select(Rounded)
        );
    }

    [Fact]
    public void DriftingGratings_EachDirection_MovesThatWay()
    {
        var sine = new Shown("drifting-gratings", "repeats=1");
        var area = Math.Sin(Math.PI / 32) / (Math.PI / 32);
        Assert.Equal(8 * (400 + 300), sine.FrameCount);
        foreach (var direction in Enumerable.Range(0, 8))
        {
            var along = (48.75 * Math.Cos(direction * Math.PI / 4)) + (18.75 * Math.Sin(direction * Math.PI / 4));
            Assert.Equal(
                area * Math.Sin(Math.Tau * ((along / 240) - (0.6 * 35 / 60))),
                sine[(700 * direction) + 35, 48.75, 18.75],
                1e-4
            );
        }
        // 900 µm/s is 15 µm a frame, so after three frames the bright bar spans 45 to 157.5 µm.
        var square = new Shown("drifting-square-gratings");
        Assert.Equal(
            [-1, 1, 1, -1],
            new[] { square[3, 44], square[3, 46], square[3, 157], square[3, 158] }.Select(Rounded)
        );
    }

    [Fact]
    public void ShiftingGrating_OneRepeat_MakesAllSixteenTransitions()
    {
        var grating = new Shown("shifting-grating", "repeats=1");
        int Position(long frame) =>
            Enumerable
                .Range(0, 4)
                .Single(p => grating[frame, (60 * p) + 4] > 0.59 && grating[frame, (60 * p) - 4] < -0.59);
        Assert.Equal(48 + (16 * 54), grating.FrameCount);
        var transitions = Enumerable
            .Range(0, 16)
            .Select(i => (From: Position(47 + (54 * i)), Early: Position(54 + (54 * i)), To: Position(101 + (54 * i))))
            .ToList();
        Assert.Equal(16, transitions.Distinct().Count());
        Assert.All(transitions, transition => Assert.Equal(transition.To, transition.Early));
        // Two periods in six frames is 80 µm a frame.
        var same = transitions.FindIndex(transition => transition is { From: 0, To: 0 });
        Assert.Equal(
            [-0.6, 0.6],
            new[] { grating[49 + (54 * same), 70], grating[49 + (54 * same), 90] }.Select(Rounded)
        );
    }

    [Fact]
    public void MovingBar_InEachDirection_HasItsWidthAndSpeed()
    {
        var bar = new Shown("moving-bar", "repeats=1");
        var directions = Enumerable
            .Range(0, 8)
            .Select(trial =>
            {
                // After half a second, 425 of the 850 µm to the centre are left.
                var light = bar.Square((180 * trial) + 30, 1800);
                var area = light.Sum(p => p.Contrast);
                var (x, y) = (light.Sum(p => p.X * p.Contrast) / area, light.Sum(p => p.Y * p.Contrast) / area);
                Assert.Equal(150 * 700, area * 7.5 * 7.5, 500.0);
                Assert.Equal(425, double.Hypot(x, y), 0.5);
                Assert.Equal(
                    150 / Math.Sqrt(12),
                    Math.Sqrt(light.Sum(p => p.Contrast * Math.Pow(((p.X * y) - (p.Y * x)) / 425, 2)) / area),
                    0.5
                );
                return (Math.Round(double.RadiansToDegrees(Math.Atan2(-y, -x))) + 360) % 360;
            });
        Assert.Equal([0, 45, 90, 135, 180, 225, 270, 315], directions.Order());
    }

    [Fact]
    public void StepsAndSpots_Pixels_HaveTheirSizesAndContrasts()
    {
        var steps = new Shown("light-steps");
        Assert.Equal(
            [1, 1, 0, -1, 0, 1],
            new long[] { 0, 59, 60, 180, 240, 360 }.Select(frame => steps[frame, -2990, 2240])
        );
        var spots = new Shown("expanding-spots", "repeats=1");
        var diameters = Enumerable
            .Range(0, 13)
            .Select(i =>
                Math.Round(2 * 7.5 * Math.Sqrt(spots.Square(63 * i, 750).Sum(p => p.Contrast) / 0.9 / Math.PI))
            )
            .Order()
            .ToList();
        Assert.Equal([40, 80, 120, 160, 180, 200, 220, 240, 280, 320, 460, 600, 720], diameters);
        var series = new Shown("contrast-series", "repeats=1", "contrasts=[-0.5, 0.25]");
        Assert.Equal(
            [-0.5, 0, 0, 0.25],
            new[] { series[29, 290], series[78, 290], series[29, 310], series[30] }.Order()
        );
        Assert.Equal(0.05 * Math.Sin(Math.Tau * 4 * 4 / 60), new Shown("health-check")[4, 2000], 1e-7);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(0)]
    [InlineData(0.6)]
    public void CentreSurroundNoise_BothRegions_HaveTheCorrelationAskedFor(double correlation)
    {
        var noise = new Shown(
            "centre-surround-noise",
            $"correlations={correlation}",
            "duration_s=60",
            "grey_ms=0",
            "repeats=1"
        );
        List<double> centre = noise.Course(3 * 3600),
            surround = noise.Course(3 * 3600, 200);
        Assert.Equal(correlation, Correlation.Pearson(centre[7200..], surround[7200..]), 0.07);
        Assert.Equal(0.3, surround[7200..].StandardDeviation(), 0.02);
        Assert.Equal(centre[..3600], centre[7200..]);
        Assert.All(surround[..3600].Concat(centre[3600..7200]).Append(noise[7200, 310]), value =>
            Assert.Equal(0, value)
        );
    }

    [Fact]
    public void SurroundSteps_GratingUnderAStep_HasNoSeamAndAGreyDisc()
    {
        var steps = new Shown("surround-steps", "surround_contrasts=0.9", "repeats=1");
        var (grating, disc) = Math.Abs(steps[0, 20]) > 0.5 ? (0, 72) : (72, 0);
        Assert.Equal(
            [0.9, -0.9, 0.9, 0, 0, 0.9],
            new[]
            {
                steps[grating, 20],
                steps[grating, 70],
                steps[grating, 0, 200],
                steps[grating, 310],
                steps[disc, 20],
                steps[disc, 200],
            }.Select(Rounded)
        );
        Assert.Equal(0.9, steps[grating, 26, 94], 0.005);
    }

    private static double Rounded(double value) => Math.Round(value, 4) + 0.0;
}
