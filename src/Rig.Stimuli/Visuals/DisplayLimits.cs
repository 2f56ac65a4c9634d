using MathNet.Numerics.Distributions;
using Rig.Core;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>Warns where a scene asks for more light, room, grey levels or colours than the display has.</summary>
/// <remarks>
/// Nothing is rendered. A layer's range of contrast is the range of its pattern times its tracks, and its extent is
/// the rectangle around its aperture or image. Live values are taken to be 0.
/// </remarks>
internal sealed class DisplayLimits(Scene scene, Screen screen, IReadOnlyDictionary<string, LinearImage> images)
{
    // A contrast this little beyond the display's range is rounding error.
    private const double ContrastTolerance = 1e-4;

    // In pattern mode, a background within this share of the nearest level gets no warning.
    private const double BackgroundTolerance = 0.005;

    /// <summary>The Weber contrast of full light.</summary>
    private double MaxContrast => (1 / scene.Background) - 1.0;

    /// <summary>What the grey patterns of a LightCrafter cannot show; nothing for any other display.</summary>
    /// <param name="background">The background as it was asked for, before the scene rounded it to a float.</param>
    public IEnumerable<string> PatternModeWarnings(double background)
    {
        if (screen.Packing is not { } packing)
            yield break;

        var shownBackground = (double)packing.Level(scene.Background) / packing.TopLevel;
        if (Math.Abs((shownBackground / background) - 1) > BackgroundTolerance)
        {
            yield return $"The background of {background:0.###} becomes {shownBackground:0.###}: "
                + $"{packing.BitDepth}-bit patterns have steps of 1/{packing.TopLevel}. "
                + $"Contrasts are still relative to {background:0.###}.";
        }

        if (!scene.Layers.All(IsGrey))
        {
            yield return "Pattern mode has no colour: the green channel is shown, "
                + "with whichever LEDs the projector is set to use.";
        }
    }

    /// <summary>A warning for each layer that is clipped, and for each that runs off the display.</summary>
    public IEnumerable<string> LayerWarnings()
    {
        foreach (var layer in scene.Layers)
        {
            if (ClippingWarning(layer) is { } warning)
                yield return warning;

            if (RunsOffDisplay(layer))
            {
                yield return "Part of the stimulus runs off the display, "
                    + $"which covers {screen.WidthUm:0} × {screen.HeightUm:0} µm.";
            }
        }
    }

    private static bool IsGrey(Layer layer)
    {
        var green = layer.Colour[ColourChannels.Green];
        return layer.Colour.All(weight => AreSame(weight, green));
    }

    private static bool AreSame(Track first, Track second) =>
        first.Hold == second.Hold && first.LiveSlot == second.LiveSlot && first.Values.SequenceEqual(second.Values);

    /// <summary>How many of a layer's frames must be looked at to see every value of these tracks.</summary>
    private static int FramesToCheck(Layer layer, ReadOnlySpan<Track> tracks)
    {
        var frames = 0L;
        foreach (var track in tracks)
        {
            var lastChangeFrame = (track.Values.Length - 1L) * track.Hold;
            frames = Math.Max(frames, lastChangeFrame + 1);
        }

        return (int)Math.Min(frames, layer.EndFrame - layer.StartFrame);
    }

    private string? ClippingWarning(Layer layer)
    {
        var clipped = $"clipped to the display's range of −100% to +{100 * MaxContrast:0}% contrast.";
        var range = RangeOf(layer);

        // Gaussian noise has no bounds, so some of it is always clipped. The top of its range is one SD.
        if (layer.Pattern is NoisePattern { Distribution: NoiseDistribution.Gaussian } && range.High > 0)
        {
            var shareTooDark = Normal.CDF(mean: 0, stddev: range.High, x: -1);
            var shareTooBright = Normal.CDF(mean: 0, stddev: range.High, x: -MaxContrast);
            return $"Of Gaussian noise, {100 * (shareTooDark + shareTooBright):0.###}% of values are {clipped}";
        }

        if (IsClipped(range))
            return $"Part of the stimulus is {clipped}";
        if (layer.Adds && MayBeClippedWhenAdded(layer))
            return $"Where added layers overlap, they may be {clipped}";
        return null;
    }

    private bool IsClipped(ContrastRange range) =>
        range.Low < -1 - ContrastTolerance || range.High > MaxContrast + ContrastTolerance;

    private bool MayBeClippedWhenAdded(Layer layer)
    {
        // A ring is taken to lie around a disc, which it does not overlap.
        if (layer.Aperture.HoleUm.Values.Min() > 0)
            return false;

        var simultaneous = scene.Layers.Where(other =>
            other.StartFrame < layer.EndFrame && other.EndFrame > layer.StartFrame
        );
        var ranges = simultaneous.Select(RangeOf).ToList();
        return IsClipped(new ContrastRange(ranges.Sum(range => range.Low), ranges.Sum(range => range.High)));
    }

    /// <summary>The contrasts that a layer reaches on any frame and channel. The range always includes 0.</summary>
    private ContrastRange RangeOf(Layer layer)
    {
        var patternValues = ExtremeValues(layer.Pattern);
        double patternMin = patternValues.Min();
        double patternMax = patternValues.Max();

        var low = 0.0;
        var high = 0.0;
        var frames = FramesToCheck(layer, [layer.Contrast, layer.Opacity, .. layer.Colour]);
        for (var frame = 0; frame < frames; frame++)
        {
            foreach (var weight in layer.Colour)
            {
                // A negative gain swaps the pattern's extremes.
                var gain = layer.Contrast.At(frame) * layer.Opacity.At(frame) * weight.At(frame);
                low = Math.Min(low, Math.Min(gain * patternMin, gain * patternMax));
                high = Math.Max(high, Math.Max(gain * patternMin, gain * patternMax));
            }
        }

        return new ContrastRange(low, high);
    }

    /// <summary>Some values of a pattern, among which are its lowest and its highest.</summary>
    private float[] ExtremeValues(Pattern pattern) =>
        pattern switch
        {
            UniformPattern => [1],
            TilePattern tiles => [.. tiles.A.Values, .. tiles.B.Values],
            ImagePattern image => ExtremeContrasts(image),
            _ => [-1, 1],
        };

    private float[] ExtremeContrasts(ImagePattern image)
    {
        float ContrastOf(double value) => (float)Math.Clamp((value * image.Gain) + image.Offset, -1, image.Ceiling);

        var statistics = images[image.Hash].Statistics;
        return [ContrastOf(statistics.Min), ContrastOf(statistics.Max)];
    }

    private bool RunsOffDisplay(Layer layer)
    {
        // A layer with no outer edge is meant to fill the display.
        var aperture = layer.Aperture;
        var hasEdge = aperture.Shape != ApertureShape.Everywhere || layer.Pattern is ImagePattern;
        if (aperture.Inverted || !hasEdge)
            return false;

        var frames = FramesToCheck(layer, [layer.XUm, layer.YUm, layer.AngleDeg, aperture.WidthUm, aperture.HeightUm]);
        return Enumerable.Range(0, frames).Any(frame => !FitsOnDisplay(layer, frame));
    }

    private bool FitsOnDisplay(Layer layer, int frame)
    {
        var aperture = layer.Aperture;
        var centre = new PointUm(layer.XUm.At(frame), layer.YUm.At(frame));
        double angleDeg = layer.AngleDeg.At(frame);

        if (aperture.Shape == ApertureShape.Everywhere && layer.Pattern is ImagePattern pattern)
        {
            var image = images[pattern.Hash];
            var imageWidthUm = image.Width * pattern.UmPerPixel;
            var imageHeightUm = image.Height * pattern.UmPerPixel;
            return screen.Cover(centre, imageWidthUm, imageHeightUm, angleDeg).Whole;
        }

        // The square around a circle needs least room when it is lined up with the display.
        var widthUm = aperture.WidthUm.At(frame);
        var heightUm = aperture.HeightUm.At(frame);
        var isCircle = aperture.Shape != ApertureShape.Rectangle && widthUm == heightUm;
        if (isCircle)
            angleDeg = screen.Display.RotationDeg;
        return screen.Cover(centre, widthUm, heightUm, angleDeg).Whole;
    }

    /// <summary>The lowest and the highest of some Weber contrasts.</summary>
    private readonly record struct ContrastRange(double Low, double High);
}
