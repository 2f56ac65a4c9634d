using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol(
    "equivalent-discs",
    "Flashes random patches of an image, and each one's linear equivalent disc (Turner 2017)."
)]
public sealed record EquivalentDiscs : FlashProtocol, IImageSettings
{
    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    [Parameter("Size of the first image's pixels on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 4.8;

    [Parameter("Diameter of the aperture, which is the 2σ contour of the disc's weighting.", 1, 100_000)]
    public double ApertureUm { get; init; } = 200;

    [Parameter("Patches drawn from the image.", 1, 10_000)]
    public int Patches { get; init; } = 30;

    public override Findings Analyse(TrialSet set) => DiscNonlinearity.ByPatch(set);

    protected override IEnumerable<Stimulus> Flashes(Experiment rig)
    {
        var image = this.Load(rig, 1).First();
        for (var patch = 0; patch < Patches; patch++)
        {
            var (column, row) = image.RandomPlace((int)(ApertureUm / 2 / ImageUmPerPx) + 1, rig.Random);
            var picture = new Picture(image, ImageUmPerPx) { Column = column + 0.5, Row = row + 0.5 }.Within(
                ApertureUm
            );
            foreach (
                var (shown, visual) in new[] { ("image", picture), ("disc", new EquivalentDisc(picture, ApertureUm)) }
            )
                yield return Flash(visual).Labelled("shown", shown).Labelled("patch", patch) with
                {
                    Background = ImageContrast.BackgroundForFullRange(image),
                };
        }
    }
}
