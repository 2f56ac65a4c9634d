using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Whose numbers and definitions to follow, where the two studies of flashed images differ.</summary>
public enum ImageConvention
{
    /// <summary>Liu et al. 2022: 256 pixels, SD 50%, 300 ms.</summary>
    Liu,

    /// <summary>Karamanlis and Gollisch 2021: 512 pixels, SD 40%, 250 ms.</summary>
    Karamanlis,
}

[Protocol(
    "flashed-images",
    "Flashes whole images with their mean and SD fixed (Liu et al. 2022; Karamanlis and Gollisch 2021)."
)]
public record FlashedImages : FlashProtocol, IImageSettings
{
    public FlashedImages() => Repeats = 10;

    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    [Parameter("The most images to show.", 1, 2000)]
    public int ImageCount { get; init; } = 300;

    [Parameter("Whose size, contrast and counting window are the defaults.")]
    public ImageConvention Convention { get; init; }

    [Parameter("Side of the square cut from each image's middle: 256 (liu) or 512 (karamanlis) if left out.", 2, 4096)]
    public int? SizePx { get; init; }

    [Parameter(
        "SD of each image's contrast before clipping at ±100%: 0.5 (liu) or 0.4 (karamanlis) if left out.",
        0.01,
        2
    )]
    public double? Contrast { get; init; }

    [Parameter("Size of an image's pixel on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 7.5;

    [Parameter(
        "The response is counted for this long from the onset: 300 (liu) or 250 (karamanlis) if left out.",
        1,
        600_000
    )]
    public double? CountMs { get; init; }

    public override Findings Analyse(TrialSet set) => Analysis(set).Sharp(Repeats);

    private protected FlashedImageAnalysis Analysis(TrialSet set) =>
        new(set, Convention, CountMs ?? (Convention == ImageConvention.Liu ? 300 : 250));

    private protected IEnumerable<LinearImage> InContrast(Experiment rig)
    {
        var side = SizePx ?? (Convention == ImageConvention.Liu ? 256 : 512);
        return this.Load(rig, ImageCount, side, side)
            .Select(image => image.CentralSquare(side))
            .Select(square =>
                square.InContrast(
                    ImageContrast.WithSd(square, Contrast ?? (Convention == ImageConvention.Liu ? 0.5 : 0.4))
                )
            );
    }

    private protected Stimulus Flash(LinearImage contrast, int index) =>
        Flash(new Picture(contrast, ImageUmPerPx) { Scaling = ImageContrast.AsIs })
            .Labelled("image", index)
            .Labelled("image_name", contrast.Name);

    protected override IEnumerable<Stimulus> Flashes(Experiment rig) => InContrast(rig).Select(Flash);
}
