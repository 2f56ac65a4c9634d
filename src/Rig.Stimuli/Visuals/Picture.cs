using Rig.Stimuli.Images;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>An image or a movie. By default, its mean is shown as the background.</summary>
/// <remarks>
/// Each display pixel gets the mean of the image over its area, so the image can have any scale and position. Beyond
/// the image's edges the picture has zero contrast, which still hides the visuals below it. A movie that ends early
/// holds its last frame.
/// </remarks>
/// <example>
/// A piece of a natural image, seen through a circle:
/// <code>
/// var image = ImageFiles.Read("images/imk00152.iml");
/// var picture = new Picture(image, umPerPixel: 6.6) { Column = 700, Row = 400 };
/// await rig.Present(picture.Within(diameterUm: 200).For(200.Ms()), tail: 800.Ms());
/// </code>
/// </example>
public sealed record Picture : Visual
{
    // The most image pixels across one display pixel. A renderer visits all of them for each display pixel.
    private const int MaxPixelsAveraged = 16;

    // Keeps rounding error from showing a movie frame one display frame late.
    private const double RoundingFrames = 1e-6;

    private readonly LinearImage image;
    private readonly double umPerPixel;

    /// <summary>Makes a picture with the middle of the image on its position.</summary>
    /// <param name="image">An image or a movie, such as one from <see cref="ImageFiles.Read"/>.</param>
    /// <param name="umPerPixel">
    /// The size of one of the image's pixels on the retina, in µm; at least 1/16 of a display pixel.
    /// </param>
    /// <param name="contrast">Multiplies the contrasts that <see cref="Scaling"/> gives; 1 if left out.</param>
    public Picture(LinearImage image, double umPerPixel, Signal? contrast = null)
        : base(contrast)
    {
        this.image = image;
        this.umPerPixel = umPerPixel;
    }

    /// <summary>How the image's values become contrast; by default <see cref="ImageContrast.AboutMean"/>.</summary>
    public ImageContrast? Scaling { get; init; }

    /// <summary>
    /// The point of the image that lies on the picture's position, in image pixels from the left edge; by default the
    /// middle. The centre of the first pixel is at 0.5. A signal moves the image behind a fixed aperture.
    /// </summary>
    public Signal? Column { get; init; }

    /// <summary>Like <see cref="Column"/>, but in image pixels down from the top edge.</summary>
    public Signal? Row { get; init; }

    /// <summary>The frame rate of a movie; by default, one movie frame for each frame of the display.</summary>
    public double? MovieHz { get; init; }

    private protected override Pattern ToPattern(SceneBuilder builder, int frames)
    {
        var isCoarseEnough = umPerPixel * MaxPixelsAveraged >= builder.Screen.UmPerPx;
        if (!isCoarseEnough || !double.IsFinite(umPerPixel))
        {
            throw builder.Error(
                $"image pixels of {umPerPixel} µm are under 1/{MaxPixelsAveraged} of the display's; "
                    + "shrink the image first"
            );
        }

        var scaling = Scaling ?? ImageContrast.AboutMean(image);
        var column = Column ?? image.Width / 2.0;
        var row = Row ?? image.Height / 2.0;
        var movieFrame = MovieFrame(MovieHz ?? builder.Screen.FrameHz);

        builder.AddImage(image);
        return new ImagePattern(
            image.Hash,
            umPerPixel,
            column.Sample(builder, frames),
            row.Sample(builder, frames),
            movieFrame.Sample(builder, frames),
            (float)scaling.Gain,
            (float)scaling.Offset,
            (float)scaling.Ceiling
        );
    }

    private Signal MovieFrame(double movieHz)
    {
        if (image.Frames == 1)
            return 0;

        return Signal.Of(seconds => Math.Floor((seconds * movieHz) + RoundingFrames));
    }
}
