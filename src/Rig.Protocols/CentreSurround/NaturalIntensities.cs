using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol(
    "natural-intensities",
    "Centre and surround take the mean intensities of places in an image, paired as they were or shuffled (Turner 2017)."
)]
public sealed record NaturalIntensities : CentreSurroundProtocol, IImageSettings
{
    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    [Parameter("Size of the first image's pixels on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 6.6;

    [Parameter("Places drawn from the image.", 2, 100_000)]
    public int Places { get; init; } = 40;

    [Parameter("How long each pair of intensities lasts.", 1, 60_000)]
    public double StepMs { get; init; } = 200;

    public override Findings Analyse(TrialSet set) => RegionSums.ByPairing(set);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var (image, random) = (this.Load(rig, 1).First(), rig.Random);
        var margin = (int)(OuterUm / 2 / ImageUmPerPx);
        var pairs = Enumerable
            .Range(0, Places)
            .Select(_ => image.RandomPlace(margin, random))
            .Select(place =>
            {
                double Contrast(double innerUm, double outerUm) =>
                    (
                        image.MeanOfRing(
                            place.Column,
                            place.Row,
                            innerUm / 2 / ImageUmPerPx,
                            outerUm / 2 / ImageUmPerPx
                        ) / image.Statistics.Mean
                    ) - 1;
                return (Centre: Contrast(0, CentreUm), Surround: Contrast(InnerUm ?? CentreUm, OuterUm));
            })
            .ToList();
        Field Steps(IEnumerable<double> contrasts) => new(Signal.Steps(contrasts, StepMs.Ms()));
        var (centre, duration) = (
            Steps(pairs.Select(pair => pair.Centre)),
            (Places * rig.Screen.FramesIn(StepMs.Ms()) / rig.Screen.FrameHz).Seconds()
        );
        (string Pairing, Field Field)[] surrounds =
        [
            ("intact", Steps(pairs.Select(pair => pair.Surround))),
            ("shuffled", Steps(random.Shuffled(pairs.Select(pair => pair.Surround)))),
        ];
        return from repeat in Enumerable.Range(0, Repeats)
            from surround in surrounds
            from region in Enum.GetValues<Region>()
            select Show(region, centre, surround.Field, duration).Labelled("surround", surround.Pairing) with
            {
                Background = ImageContrast.BackgroundForFullRange(image),
            };
    }
}
