using MathNet.Numerics.Distributions;
using Rig.Core;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>Finds where a scene asks for more light, or more room, than the display has.</summary>
internal static class SceneLimits
{
    private const double Slack = 1e-4;

    public static IEnumerable<string> Check(Scene scene, Screen screen, IReadOnlyDictionary<string, LinearImage> images)
    {
        var ceiling = (1 / scene.Background) - 1.0;
        var clipped = $"clipped to the display's range of −100% to +{100 * ceiling:0}% contrast.";
        foreach (var layer in scene.Layers)
        {
            var (low, high) = Range(layer, images);
            if (layer.Pattern is NoisePattern { Distribution: NoiseDistribution.Gaussian } && high > 0)
                yield return $"Of Gaussian noise, {100 * (Normal.CDF(0, high, -1) + Normal.CDF(0, high, -ceiling)):0.###}% of values are {clipped}";
            else if (low < -1 - Slack || high > ceiling + Slack)
                yield return $"Part of the stimulus is {clipped}";
            else if (layer.Adds && AddsUpBeyond(layer, scene, ceiling, images))
                yield return $"Where added layers overlap, they may be {clipped}";
            if (RunsOff(layer, screen, images))
                yield return $"Part of the stimulus runs off the display, which covers {screen.WidthUm:0} × {screen.HeightUm:0} µm.";
        }
    }

    private static bool AddsUpBeyond(
        Layer layer,
        Scene scene,
        double ceiling,
        IReadOnlyDictionary<string, LinearImage> images
    )
    {
        // A ring added around a disc does not overlap it.
        if (layer.Aperture.HoleUm.Values.Min() > 0)
            return false;
        var ranges = scene
            .Layers.Where(other => other.StartFrame < layer.EndFrame && other.EndFrame > layer.StartFrame)
            .Select(other => Range(other, images))
            .ToList();
        return ranges.Sum(range => range.Low) < -1 - Slack || ranges.Sum(range => range.High) > ceiling + Slack;
    }

    private static (double Low, double High) Range(Layer layer, IReadOnlyDictionary<string, LinearImage> images)
    {
        float[] extremes = layer.Pattern switch
        {
            UniformPattern => [1],
            TilePattern tiles => [.. tiles.A.Values, .. tiles.B.Values],
            ImagePattern image when images[image.Hash].Statistics is var values =>
            [
                .. new[] { values.Min, values.Max }.Select(value =>
                    (float)Math.Clamp((value * image.Gain) + image.Offset, -1, image.Ceiling)
                ),
            ],
            _ => [-1, 1],
        };
        double least = extremes.Min(),
            most = extremes.Max(),
            low = 0,
            high = 0;
        for (var frame = 0; frame < FramesThatDiffer(layer, [layer.Contrast, layer.Opacity, .. layer.Colour]); frame++)
        {
            foreach (var colour in layer.Colour)
            {
                var gain = layer.Contrast.At(frame) * layer.Opacity.At(frame) * colour.At(frame);
                (low, high) = (
                    Math.Min(low, Math.Min(gain * least, gain * most)),
                    Math.Max(high, Math.Max(gain * least, gain * most))
                );
            }
        }
        return (low, high);
    }

    private static bool RunsOff(Layer layer, Screen screen, IReadOnlyDictionary<string, LinearImage> images)
    {
        var aperture = layer.Aperture;
        (double, double)? wholeUm =
            aperture.Shape == ApertureShape.Everywhere && layer.Pattern is ImagePattern image
                ? (images[image.Hash].Width * image.UmPerPixel, images[image.Hash].Height * image.UmPerPixel)
                : null;
        if (aperture.Inverted || (aperture.Shape == ApertureShape.Everywhere && wholeUm is null))
            return false;
        return Enumerable
            .Range(
                0,
                FramesThatDiffer(layer, [layer.XUm, layer.YUm, layer.AngleDeg, aperture.WidthUm, aperture.HeightUm])
            )
            .Any(frame =>
            {
                var (width, height) = wholeUm ?? (aperture.WidthUm.At(frame), aperture.HeightUm.At(frame));
                var angleDeg =
                    aperture.Shape != ApertureShape.Rectangle && wholeUm is null && width == height
                        ? screen.Display.RotationDeg
                        : layer.AngleDeg.At(frame);
                return !screen
                    .Cover(new PointUm(layer.XUm.At(frame), layer.YUm.At(frame)), width, height, angleDeg)
                    .Whole;
            });
    }

    private static int FramesThatDiffer(Layer layer, ReadOnlySpan<Track> tracks)
    {
        var frames = 0L;
        foreach (var track in tracks)
            frames = Math.Max(frames, ((track.Values.Length - 1L) * track.Hold) + 1);
        return (int)Math.Min(frames, layer.EndFrame - layer.StartFrame);
    }
}
