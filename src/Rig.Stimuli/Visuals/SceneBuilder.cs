using Rig.Core;
using Rig.Core.Generators;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>What visuals need, and leave behind, while they are turned into layers.</summary>
internal sealed class SceneBuilder(Screen screen, PointUm centre, double background, SeededRandom random, string place)
{
    private static readonly TimeSpan Longest = TimeSpan.FromHours(24);

    public Screen Screen => screen;

    public PointUm Centre => centre;

    public double Background => background;

    public Dictionary<string, LinearImage> Images { get; } = [];

    public List<string> Warnings { get; } = [];

    public InputException Error(string cause) => new(place, cause);

    public void Warn(string warning) => Warnings.Add(warning);

    // Negative and within 31 bits, as ran1 wants it.
    public long DrawSeed() => -1 - random.Below(int.MaxValue - 2);

    public string Use(LinearImage image)
    {
        Images.TryAdd(image.Hash, image);
        return image.Hash;
    }

    public int WholeFrames(TimeSpan duration, string what)
    {
        if (duration < TimeSpan.Zero || duration > Longest)
            throw Error(
                $"{what.ToLowerInvariant()} is {duration.TotalSeconds} s, but must be from 0 to {Longest.TotalHours} hours"
            );
        var frames = screen.FramesIn(duration);
        var shownMs = 1000 * frames / screen.FrameHz;
        if (Math.Abs(shownMs - duration.TotalMilliseconds) > 0.1)
            Warn(
                $"{what} of {duration.TotalMilliseconds:0.##} ms becomes {shownMs:0.##} ms: {frames} frames at {screen.FrameHz:0.###} Hz."
            );
        return frames;
    }

    /// <summary>The frames of background that fill an epoch's last refresh.</summary>
    public int PaddingAfter(int frames)
    {
        var patterns = screen.FramesPerRefresh;
        var padding = (patterns - (frames % patterns)) % patterns;
        if (padding > 0)
            Warn(
                $"An epoch of {frames} frames gains {1000 * padding / screen.FrameHz:0.##} ms of background, to fill a refresh of {patterns} patterns."
            );
        return padding;
    }

    /// <summary>Warns of what grey patterns of few bits cannot show.</summary>
    public void CheckPatternMode(Scene scene)
    {
        if (screen.Packing is not { } packing)
            return;
        var shown = (double)packing.Level(scene.Background) / packing.TopLevel;
        if (Math.Abs((shown / background) - 1) > 0.005)
        {
            Warn(
                $"The background of {background:0.###} becomes {shown:0.###}: {packing.BitDepth}-bit patterns have steps of 1/{packing.TopLevel}. "
                    + $"Contrasts are still relative to {background:0.###}."
            );
        }
        static bool Same(Track a, Track b) =>
            (a.Hold, a.LiveSlot) == (b.Hold, b.LiveSlot) && a.Values.SequenceEqual(b.Values);
        if (scene.Layers.Any(layer => !layer.Colour.All(weight => Same(weight, layer.Colour[1]))))
            Warn(
                "Pattern mode has no colour: the green channel is shown, with whichever LEDs the projector is set to use."
            );
    }

    public double WholePixels(double sizeUm, string what)
    {
        if (!(sizeUm > 0 && double.IsFinite(sizeUm)))
            throw Error($"{what.ToLowerInvariant()} must be larger than 0 µm");
        var usedUm = screen.WholePixelsUm(sizeUm);
        if (Math.Abs(usedUm - sizeUm) > 1e-6)
            Warn($"{what} of {sizeUm:0.##} µm becomes {usedUm:0.##} µm: {usedUm / screen.UmPerPx:0} pixels.");
        return usedUm;
    }
}
