using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>
/// Flashes whole images, and asks whether the spatial contrast within a cell's receptive field predicts its response
/// better than the mean intensity does alone.
/// </summary>
/// <remarks>
/// Every image is scaled to the background's mean and to one SD of contrast. The models need each unit's receptive
/// field, so a step of checkerboard noise must come first.
/// </remarks>
[Protocol(
    "flashed-images",
    "Flashes whole images with their mean and SD fixed (Liu et al. 2022; Karamanlis and Gollisch 2021)."
)]
public record FlashedImages : FlashProtocol, IImageSettings
{
    /// <summary>Makes the protocol with ten repeats of each image.</summary>
    public FlashedImages() => Repeats = 10;

    /// <inheritdoc/>
    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    /// <inheritdoc/>
    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    /// <summary>How many images to take from the start of the folder. The models need at least 20.</summary>
    [Parameter("The most images to show.", 1, 2000)]
    public int ImageCount { get; init; } = 300;

    /// <summary>The study to follow. It also decides how image features are defined and models are fitted.</summary>
    [Parameter("Whose size, contrast and counting window are the defaults.")]
    public ImageConvention Convention { get; init; }

    /// <summary>The side of what is shown, in image pixels. A smaller image is enlarged by repeating pixels.</summary>
    [Parameter("Side of the square cut from each image's middle: 256 (liu) or 512 (karamanlis) if left out.", 2, 4096)]
    public int? SizePx { get; init; }

    /// <summary>The SD over each square's pixels, in Weber contrast. Clipping makes the SD shown smaller.</summary>
    [Parameter(
        "SD of each image's contrast before clipping at ±100%: 0.5 (liu) or 0.4 (karamanlis) if left out.",
        0.01,
        2
    )]
    public double? Contrast { get; init; }

    /// <summary>The scale of the images, in µm a pixel. It need not match the display's pixels.</summary>
    [Parameter("Size of an image's pixel on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 7.5;

    /// <summary>The length of the counting window, in ms. It is cut short if the trial ends sooner.</summary>
    [Parameter(
        "The response is counted for this long from the onset: 300 (liu) or 250 (karamanlis) if left out.",
        1,
        600_000
    )]
    public double? CountMs { get; init; }

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => NewAnalysis(set).FitModelsAndSmoothingScale(Repeats);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Flashes(Experiment rig) => ImagesInContrast(rig).Select(FlashImage);

    private protected FlashedImageAnalysis NewAnalysis(TrialSet set)
    {
        var countMs = CountMs ?? ConventionSettings.Of(Convention).CountMs;
        return new FlashedImageAnalysis(set, Convention, countMs);
    }

    /// <summary>The central square of each image, with Weber contrasts as its pixel values.</summary>
    private protected IEnumerable<LinearImage> ImagesInContrast(Experiment rig)
    {
        var defaults = ConventionSettings.Of(Convention);
        var sidePx = SizePx ?? defaults.SizePx;
        var contrastSd = Contrast ?? defaults.ContrastSd;

        var images = this.LoadImages(rig, ImageCount, sidePx, sidePx);
        return images.Select(image => WholeImages.SquareInContrast(image, sidePx, contrastSd));
    }

    private protected Stimulus FlashImage(LinearImage imageInContrast, int index) =>
        Flash(WholeImages.PictureOf(imageInContrast, ImageUmPerPx))
            .Labelled(FlashedImageAnalysis.ImageKey, index)
            .Labelled("image_name", imageInContrast.Name);
}
