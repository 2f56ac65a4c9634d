using Rig.Stimuli.Images;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>An image or a movie, by default as contrast about its own mean.</summary>
public sealed record Picture : Visual
{
    private const int MostPixelsAveraged = 16;
    private readonly (LinearImage Image, double UmPerPixel) source;

    /// <param name="umPerPixel">Size of one of the image's pixels on the retina.</param>
    public Picture(LinearImage image, double umPerPixel, Signal? contrast = null)
        : base(contrast) => source = (image, umPerPixel);

    public ImageContrast? Scaling { get; init; }

    /// <summary>The point of the image that lies on its position, in pixels from the left edge; by default the middle.</summary>
    public Signal? Column { get; init; }

    /// <summary>The same, from the top edge.</summary>
    public Signal? Row { get; init; }

    /// <summary>Frames of a movie a second; by default one for each frame of the display.</summary>
    public double? MovieHz { get; init; }

    private protected override Pattern ToPattern(SceneBuilder scene, Func<Signal, Track> sample)
    {
        var (image, umPerPixel) = source;
        if (!(umPerPixel * MostPixelsAveraged >= scene.Screen.UmPerPx && double.IsFinite(umPerPixel)))
            throw scene.Error(
                $"image pixels of {umPerPixel} µm are under 1/{MostPixelsAveraged} of the display's; shrink the image first"
            );
        var scaling = Scaling ?? ImageContrast.AboutMean(image);
        Signal movieFrame =
            image.Frames == 1 ? 0 : Signal.Of(t => Math.Floor((t * (MovieHz ?? scene.Screen.FrameHz)) + 1e-6));
        return new ImagePattern(
            scene.Use(image),
            umPerPixel,
            sample(Column ?? image.Width / 2.0),
            sample(Row ?? image.Height / 2.0),
            sample(movieFrame),
            (float)scaling.Gain,
            (float)scaling.Offset,
            (float)scaling.Ceiling
        );
    }
}
