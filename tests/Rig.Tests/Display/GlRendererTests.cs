using Rig.Core;
using Rig.Core.Generators;
using Rig.Core.Rigs;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Visuals;

namespace Rig.Tests.Display;

public class GlRendererTests
{
    [Theory]
    [InlineData(0, false, false)]
    [InlineData(90, true, true)]
    [InlineData(180, false, true)]
    public void Draw_RandomScenes_AgreesWithReferenceWithinOneLevel(double rotationDeg, bool flip, bool threeCurves)
    {
        var display = Frames.Display with
        {
            RotationDeg = rotationDeg,
            FlipX = flip,
            CentreXPx = flip ? 3 : 0,
            Marker = new MarkerDescription { WidthPx = 5, HeightPx = 3 },
        };
        var gamma = threeCurves
            ? new GammaTable { Light = [Frames.Gamma.Light[0], GammaTable.Linear.Light[0], Frames.Gamma.Light[0]] }
            : Frames.Gamma;
        var (screen, random) = (new Screen(display, 60), new SeededRandom((long)rotationDeg));
        var image = DeadLeaves.Make(0, random, 64, 48);
        using var gl = Frames.OpenGl(screen, gamma);
        using var reference = new ReferenceRasteriser(screen, gamma);
        for (var i = 0; i < 150; i++)
        {
            var scene = Frames.Prepare(
                new Stimulus(100.Ms(), Enumerable.Range(0, 1 + (i % 3)).Select(_ => RandomVisual(random, image))),
                screen
            );
            gl.Load(scene);
            foreach (var frame in new[] { 0, 3 })
            {
                scene.Seek(frame, default);
                Assert.True(Frames.Disagreement(gl, reference, scene, screen) <= 1, $"Scene {i}, frame {frame}.");
            }
        }
    }

    [Fact]
    public void Draw_HalfLight_IsTheLevelThatTheDisplaysCurveGives()
    {
        // 1.2 p / (1 + 0.2 p) = 0.5 at p = 5/11, and 255 · (5/11)^(1/2.2) = 178.2. For 0.75: p = 5/7, and 218.8.
        using var gl = Frames.OpenGl(Frames.Screen);
        var scene = Frames.Prepare(new Rectangle(200, 200, 0.5).At(100, 100).For(100.Ms()));
        scene.Seek(0, default);
        gl.Draw(scene);
        var pixels = new uint[Frames.Screen.All.Area];
        gl.ReadDrive(Frames.Screen.All, pixels);
        Assert.Equal(DriveLookup.Pack(178, 178, 178), pixels[(40 * 80) + 50]);
        Assert.Equal(DriveLookup.Pack(219, 219, 219), pixels[(20 * 80) + 50]);
    }

    private static Visual RandomVisual(SeededRandom random, LinearImage image)
    {
        double Size() => random.Uniform(3, 500);
        var (contrast, kind) = (random.Uniform(-1, 1), random.Below(7));
        Visual visual = kind switch
        {
            0 => new Tiles(random.Uniform(10, 100), contrast, random.Uniform(-1, 1)),
            1 => new Checks(random.Uniform(10, 100), 30, contrast)
            {
                Distribution = (NoiseDistribution)random.Below(2),
                SizeUm = random.Below(2) == 0 ? null : Size(),
            },
            2 => new Checks(double.PositiveInfinity, 60, contrast),
            3 => new Grating(random.Uniform(20, 900), contrast) { Square = random.Below(2) == 0 }.Drifting(3),
            4 => new Picture(image, random.Uniform(3, 30), contrast) { Column = Signal.Of(t => 30 + (77 * t)) },
            _ => new Field(contrast),
        };
        visual = random.Below(7) switch
        {
            0 => visual.Within(Size()),
            1 => visual.WithinAnnulus(Size() / 3, Size()),
            2 => visual.WithinRectangle(Size(), Size()),
            3 => visual.WithinGaussian(Size()),
            4 => visual.Within(Size()).Outside(),
            _ => visual,
        };
        visual = random.Below(5) switch
        {
            0 => visual.Added(),
            1 => visual.Coloured(1, -0.5, 0),
            2 => visual.Faded(0.4),
            _ => visual,
        };
        // Checks are sampled at pixel centres, so they are well defined only while upright.
        return visual
            .At(random.Uniform(-300, 300), random.Uniform(-200, 200))
            .Rotated(kind < 2 ? 90 * random.Below(4) : random.Uniform(0, 360));
    }
}
