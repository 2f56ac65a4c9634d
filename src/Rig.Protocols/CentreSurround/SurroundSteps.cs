using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Measures how the surround changes the centre's sensitivity to detail (Turner 2017, 4.3).</summary>
/// <remarks>
/// The centre flashes a grating or an image patch, or else its linear equivalent disc, while the surround steps to a
/// uniform contrast. Each contrast of the surround gives a nonlinearity index of its own.
/// </remarks>
[Protocol(
    "surround-steps",
    "A grating or a patch in the centre, and its equivalent disc, under steps of the surround (Turner 2017)."
)]
public sealed record SurroundSteps : CentreSurroundProtocol, IImageSettings
{
    /// <summary>A grating, or an image patch, for which the background changes to the image's mean.</summary>
    [Parameter("What the centre shows.")]
    public CentreDetail Detail { get; init; }

    /// <summary>The steps of the ring, where −1 is black and 0 is the background.</summary>
    [Parameter("Weber contrasts of the surround.", -1, 1000)]
    public IReadOnlyList<double> SurroundContrasts { get; init; } = [-0.9, -0.5, 0, 0.5, 0.9];

    /// <summary>How long centre and surround are on together, in ms. It is rounded to whole frames.</summary>
    [Parameter("Length of a flash.", 0.1, 600_000)]
    public double FlashMs { get; init; } = 200;

    /// <summary>The width of one bar in µm, which is half the grating's period.</summary>
    [Parameter("Width of the grating's bars.", 0.1, 100_000)]
    public double BarUm { get; init; } = 50;

    /// <summary>How far the bars lie above and below the background. It has no effect on an image patch.</summary>
    [Parameter("Weber contrast of the grating.", 0, 1)]
    public double Contrast { get; init; } = 0.9;

    /// <inheritdoc/>
    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    /// <inheritdoc/>
    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    /// <summary>The scale of the image, in µm a pixel. Only the first image of a folder is used.</summary>
    [Parameter("Size of the first image's pixels on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 6.6;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => SurroundStepAnalysis.Analyse(set);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var (detail, background) = DetailAndBackground(rig);
        var disc = new EquivalentDisc(detail, CentreUm);

        Stimulus Flash(Visual centre, double surroundContrast)
        {
            var flash = Stimulate(Region.Both, centre, new Field(surroundContrast), FlashMs.Ms());
            return flash.Labelled(SurroundStepAnalysis.ContrastKey, surroundContrast) with { Background = background };
        }

        var flashes = new List<Stimulus>();
        foreach (var surroundContrast in SurroundContrasts)
        {
            flashes.Add(Flash(detail, surroundContrast).LabelledAsImage());
            flashes.Add(Flash(disc, surroundContrast).LabelledAsDisc());
        }
        return rig.Shuffled(flashes, Repeats);
    }

    /// <summary>What the centre shows, and the background that it needs. Null keeps the rig's background.</summary>
    private (Visual Detail, double? Background) DetailAndBackground(Experiment rig)
    {
        if (Detail == CentreDetail.Patch)
        {
            var image = this.LoadFirstImage(rig);
            var picture = ImagePatchPictures.AtRandomPlace(image, ImageUmPerPx, CentreUm, rig.Random);
            return (picture, ImageContrast.BackgroundForFullRange(image));
        }

        var periodUm = 2 * BarUm;
        var grating = new Grating(periodUm, Contrast) { Square = true };
        return (grating, Background: null);
    }
}
