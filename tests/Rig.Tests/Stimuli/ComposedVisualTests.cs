using System.Reflection;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Visuals;

namespace Rig.Tests.Stimuli;

public class ComposedVisualTests
{
    private static readonly Visual Pair = new Group(new Spot(60, 1).At(-100, 0), new Spot(60, -1).At(100, 0));

    // These tests see internal members, so that they compile does not show that a plug-in would.
    [Fact]
    public void Visual_FromAnotherAssembly_CanBeDerivedFrom()
    {
        const BindingFlags Hidden = BindingFlags.Instance | BindingFlags.NonPublic;
        Assert.True(typeof(Visual).GetConstructor(Hidden, [typeof(Signal)])!.IsFamily);
        Assert.True(typeof(Visual).GetMethod("Compose", Hidden)!.IsFamily);
    }

    [Fact]
    public void Compose_WithNoPosition_GoesOnTheRigsCentre()
    {
        var compiled = Pair.For(1.Seconds()).Compile(Frames.Screen, new(30, 40), 0.5, new SeededRandom(1), "test");
        Assert.Equal(
            [(-70f, 40f), (130f, 40f)],
            compiled.Scene.Layers.Select(layer => (layer.XUm.Values.Single(), layer.YUm.Values.Single()))
        );
    }

    [Fact]
    public void Compose_MovedAndRotated_PartsMoveAndTurnTogether()
    {
        var bar = new Rectangle(80, 20, 1);
        var whole = new Group(bar.At(100, 0).Rotated(30))
            .At(50, -20)
            .Moving(Signal.ByFrame(frame => frame), 0)
            .Rotated(Signal.ByFrame(frame => 9 * frame));
        Assert.Equal(Frames.Contrast(bar.At(150, -20).Rotated(30)), Frames.Contrast(whole, frame: 0));
        Assert.Equal(Frames.Contrast(bar.At(60, 80).Rotated(120)), Frames.Contrast(whole, frame: 10));
    }

    [Fact]
    public void Compose_Nested_AddsEachDisplacement()
    {
        var nested = new Group(Pair.At(0, 50).Rotated(90)).At(10, 0).Rotated(90);
        Assert.Equal(Frames.Contrast(Pair.At(-40, 0).Rotated(180)), Frames.Contrast(nested));
    }

    [Fact]
    public void Compose_ContrastOpacityAndColour_MultiplyThoseOfTheParts()
    {
        var whole = new Scaled(0.5, new Field(-0.5).Faded(0.5).Coloured(1, 0.5, 0)).Faded(0.25).Coloured(0.5, -1, 1);
        var layer = Assert.Single(Frames.Compile(whole.Added().For(1.Seconds())).Scene.Layers);
        Assert.Equal((-0.25f, 0.125f, true), (layer.Contrast.At(0), layer.Opacity.At(0), layer.Adds));
        Assert.Equal([0.5f, -0.5f, 0], layer.Colour.Select(weight => weight.At(0)));
    }

    [Fact]
    public void Compose_During_TimesThePartsFromTheWholesStart()
    {
        var part = new Spot(60, 1).Moving(Signal.ByFrame(frame => 100 * frame), 0).During(50.Ms(), 1.Seconds());
        var whole = new Group(part).Moving(Signal.ByFrame(frame => frame), 0).During(100.Ms(), 200.Ms());
        var layer = Assert.Single(Frames.Compile(whole.For(1.Seconds()) with { Pre = 500.Ms() }).Scene.Layers);
        Assert.Equal((39, 42), (layer.StartFrame, layer.EndFrame));
        Assert.Equal([3, 104, 205], layer.XUm.Values);
    }

    [Fact]
    public void Compose_ComputedPicture_IsStoredAndTakesAnAperture()
    {
        var ramp = new Ramp().Within(300);
        Assert.Equal(80, Assert.Single(Frames.Compile(ramp.For(1.Seconds())).Images).Value.Width);
        var frame = Frames.Contrast(ramp);
        Assert.Equal([0.3f, 0.5f, 0], new[] { frame[30, 30], frame[30, 50], frame[30, 70] });
    }

    [Fact]
    public void EquivalentDisc_OfOrInAComposedVisual_AveragesThePixelsShown()
    {
        Assert.Equal(0.395, Frames.Contrast(new EquivalentDisc(new Ramp(), 200))[30, 40], 1e-5);

        // Half of this disc is off the display, so its mean depends on where the whole is.
        var disc = new EquivalentDisc(new Ramp(), 200);
        Assert.Equal(Frames.Contrast(disc.At(400, 0)), Frames.Contrast(new Group(disc).At(400, 0)));
    }

    [Fact]
    public void Compose_LiveSignalThatOnlyAdds_KeepsItsSlot()
    {
        var whole = new Scaled(Signal.Live(2), new Spot(60, 1).At(100, 0)).Moving(Signal.Live(3), 0);
        var layer = Assert.Single(Frames.Compile(whole.For(1.Seconds())).Scene.Layers);
        Assert.Equal((2, 3, 100f), (layer.Contrast.LiveSlot, layer.XUm.LiveSlot, layer.XUm.At(0)));
    }

    [Fact]
    public void Compose_WhatLayersCannotHold_IsRefused()
    {
        Assert.Contains("Mask", Refusal(Pair.Within(100)));
        Assert.Contains("Mask", Refusal(new Group(new Grating(90).Rotated(45)).WithinRectangle(100, 200)));
        Assert.Contains("live signal", Refusal(Pair.Rotated(Signal.Live(2))));
        Assert.Contains("live signal", Refusal(new Scaled(Signal.Live(2), Pair)));
        Assert.Contains("one part", Refusal(new EquivalentDisc(new Group(new Field(1), new Grating(90)), 100)));
        Assert.Contains("part of itself", Refusal(new Endless()));
    }

    private static string Refusal(Visual visual) =>
        Assert.Throws<InputException>(() => Frames.Compile(visual.For(1.Seconds()))).Cause;

    private sealed record Group(params Visual[] Parts) : Visual
    {
        protected override IEnumerable<Visual> Compose(Screen screen) => Parts;
    }

    private sealed record Scaled(Signal Gain, Visual Part) : Visual(Gain)
    {
        protected override IEnumerable<Visual> Compose(Screen screen) => [Part];
    }

    private sealed record Endless : Visual
    {
        protected override IEnumerable<Visual> Compose(Screen screen) => [At(1, 0)];
    }

    /// <summary>A contrast that rises by 0.01 with each column of the display.</summary>
    private sealed record Ramp : Visual
    {
        protected override IEnumerable<Visual> Compose(Screen screen)
        {
            var canvas = screen.Canvas;
            float[] contrasts = [.. Enumerable.Range(0, canvas.Area).Select(i => i % canvas.Width / 100f)];
            var image = new LinearImage("ramp", canvas.Width, canvas.Height, contrasts);
            return [new Picture(image, screen.UmPerPx) { Scaling = ImageContrast.AsIs }];
        }
    }
}
