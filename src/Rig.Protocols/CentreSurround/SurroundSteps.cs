using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>What carries fine detail in the centre.</summary>
public enum CentreDetail
{
    Grating,
    Patch,
}

[Protocol(
    "surround-steps",
    "A grating or a patch in the centre, and its equivalent disc, under steps of the surround (Turner 2017)."
)]
public sealed record SurroundSteps : CentreSurroundProtocol, IImageSettings
{
    [Parameter("What the centre shows.")]
    public CentreDetail Detail { get; init; }

    [Parameter("Weber contrasts of the surround.", -1, 1000)]
    public IReadOnlyList<double> SurroundContrasts { get; init; } = [-0.9, -0.5, 0, 0.5, 0.9];

    [Parameter("Length of a flash.", 0.1, 600_000)]
    public double FlashMs { get; init; } = 200;

    [Parameter("Width of the grating's bars.", 0.1, 100_000)]
    public double BarUm { get; init; } = 50;

    [Parameter("Weber contrast of the grating.", 0, 1)]
    public double Contrast { get; init; } = 0.9;

    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    [Parameter("Size of the first image's pixels on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 6.6;

    public override Findings Analyse(TrialSet set) => DiscNonlinearity.BySurround(set);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var image = Detail == CentreDetail.Patch ? this.Load(rig, 1).First() : null;
        var detail = image?.RandomPlace((int)(CentreUm / 2 / ImageUmPerPx) + 1, rig.Random) is var (column, row)
            ? new Picture(image, ImageUmPerPx) { Column = column + 0.5, Row = row + 0.5 }
            : (Visual)new Grating(2 * BarUm, Contrast) { Square = true };
        var flashes =
            from contrast in SurroundContrasts
            from disc in (bool[])[false, true]
            select Show(
                    Region.Both,
                    disc ? new EquivalentDisc(detail, CentreUm) : detail,
                    new Field(contrast),
                    FlashMs.Ms()
                )
                .Labelled("surround_contrast", contrast)
                .Labelled("shown", disc ? "disc" : "image") with
            {
                Background = image is null ? null : ImageContrast.BackgroundForFullRange(image),
            };
        return rig.Shuffled(flashes, Repeats);
    }
}
