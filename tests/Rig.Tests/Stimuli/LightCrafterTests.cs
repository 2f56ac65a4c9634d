using Rig.Core;
using Rig.Core.Rigs;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Visuals;

namespace Rig.Tests.Stimuli;

public class LightCrafterTests
{
    // Pattern k has level k + 1, modulo the number of levels.
    [Theory]
    [InlineData(1, 24, 0x55, 0x55, 0x55)]
    [InlineData(2, 12, 0x39, 0x39, 0x39)]
    [InlineData(3, 8, 0xD1, 0x58, 0x1F)]
    [InlineData(4, 6, 0x21, 0x43, 0x65)]
    [InlineData(6, 4, 0x81, 0x30, 0x10)]
    [InlineData(8, 2, 0x01, 0x02, 0x00)]
    public void Draw_RisingLevels_PacksTheWordWorkedByHand(int depth, int patterns, byte green, byte red, byte blue)
    {
        var (screen, levels) = (Projector(depth), 1 << depth);
        Assert.Equal(60 * patterns, screen.FrameHz);
        var rising = Signal.Of(t => (2.0 * ((Math.Floor((t * 60 * patterns) + 0.25) + 1) % levels) / (levels - 1)) - 1);
        var scene = Frames.Prepare(new Field(rising).For(100.Ms()), screen);
        scene.SeekRefresh(0, default);
        using var reference = new ReferenceRasteriser(screen, GammaTable.Linear);
        Assert.Equal([DriveLookup.Pack(red, green, blue)], Drive(reference, scene, screen).Distinct());
        using var gl = Frames.OpenGl(screen, GammaTable.Linear);
        Assert.Equal([DriveLookup.Pack(red, green, blue)], Drive(gl, scene, screen).Distinct());
    }

    [Theory]
    [InlineData(1, DiamondShift.Odd)]
    [InlineData(3, DiamondShift.None)]
    [InlineData(6, DiamondShift.Even)]
    public void Draw_NoiseUnderAGrating_AgreesWithEachFrameDrawnAlone(int depth, DiamondShift shift)
    {
        var screen = Projector(depth, shift);
        var packing = screen.Packing!;
        var stimulus = new Checks(30, screen.FrameHz / 2, 0.9)
            .For(100.Ms())
            .And(new Grating(170, 0.8).Drifting(40).Within(300).At(50, 20));
        var (scene, single) = (Frames.Prepare(stimulus, screen), Frames.Prepare(stimulus, screen));
        using var gl = Frames.OpenGl(screen, GammaTable.Linear);
        using var reference = new ReferenceRasteriser(screen, GammaTable.Linear);
        gl.Load(scene);
        scene.SeekRefresh(packing.Patterns, default);
        var (drawn, packed) = (Drive(gl, scene, screen), Drive(reference, scene, screen));
        for (var pattern = 0; pattern < packing.Patterns; pattern++)
        {
            single.Seek(packing.Patterns + pattern, default);
            var expected = Array.ConvertAll(Drive(reference, single, screen), pixel => packing.Light(pixel, 0));
            Assert.Equal(expected, Array.ConvertAll(packed, pixel => packing.Light(pixel, pattern)));
            var steps = drawn
                .ZipExactly(expected, (pixel, light) =>
                    Math.Round(Math.Abs(packing.Light(pixel, pattern) - light) * packing.TopLevel)
                )
                .ToList();
            Assert.Equal(screen.All.Area, steps.Count);
            Assert.InRange(steps.Max(), 0, 1);
            Assert.InRange(steps.Average(), 0, 0.01);
        }
    }

    [Theory]
    [InlineData(DiamondShift.Even, 0)]
    [InlineData(DiamondShift.Odd, 1)]
    public void Draw_CircleOnDiamonds_IsRoundOnTheMirrors(DiamondShift shift, int shiftedParity)
    {
        var screen = new Screen(Frames.Display with { DiamondShift = shift }, 60);
        var scene = Frames.Prepare(new Field(1).Within(300).At(423, -71).For(100.Ms()), screen);
        scene.SeekRefresh(0, default);
        using var reference = new ReferenceRasteriser(screen, GammaTable.Linear);
        var drive = Drive(reference, scene, screen);
        var grey = (byte)drive[0];
        var mirrors = drive
            .Select(
                (pixel, i) =>
                    (
                        X: (20.0 * (i % 80)) + (i / 80 % 2 == shiftedParity ? 10 : 0) - 795 - 423,
                        Y: 295 - (10.0 * (i / 80)) + 71,
                        Um2: 200.0 * ((byte)pixel - grey) / (255 - grey)
                    )
            )
            .ToList();
        var area = mirrors.Sum(m => m.Um2);
        Assert.Equal(1, area / (Math.PI * 150 * 150), 0.003);
        Assert.Equal(0, mirrors.Sum(m => m.Um2 * m.X) / area, 0.2);
        Assert.Equal(0, mirrors.Sum(m => m.Um2 * m.Y) / area, 0.2);
        Assert.Equal([200], mirrors.Where(m => double.Hypot(m.X, m.Y) < 134).Select(m => m.Um2).Distinct());
        Assert.Equal([0], mirrors.Where(m => double.Hypot(m.X, m.Y) > 166).Select(m => m.Um2).Distinct());
        using var gl = Frames.OpenGl(screen, GammaTable.Linear);
        Assert.InRange(Frames.Disagreement(gl, reference, scene, screen), 0, 1);
    }

    [Fact]
    public void Compile_WhatPatternsCannotShow_IsReported()
    {
        var compiled = Frames.Compile(new Field(1).Coloured(1, 0, 0).For(25.Ms()), Projector(1));
        Assert.Equal((48, 36, 12), (compiled.Scene.Frames, compiled.StimulusFrames, compiled.RestFrames));
        Assert.Collection(
            compiled.Warnings,
            padding => Assert.Contains("8.33 ms of background", padding),
            background => Assert.Contains("0.5 becomes 1", background),
            colour => Assert.Contains("no colour", colour)
        );
        Assert.Empty(Frames.Compile(new Field(1).For(50.Ms()), Projector(8)).Warnings);
    }

    private static Screen Projector(int depth, DiamondShift shift = DiamondShift.None) =>
        new(
            Frames.Display with
            {
                Lightcrafter = new() { BitDepth = depth },
                DiamondShift = shift,
            },
            60
        );

    private static uint[] Drive(IRenderer renderer, PreparedScene scene, Screen screen)
    {
        var pixels = new uint[screen.All.Area];
        renderer.Draw(scene);
        renderer.ReadDrive(screen.All, pixels);
        return pixels;
    }
}
