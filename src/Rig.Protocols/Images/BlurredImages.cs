using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol(
    "blurred-images",
    "Flashes images sharp and blurred, for the scale on which a cell sees detail (Karamanlis and Gollisch 2021)."
)]
public sealed record BlurredImages : FlashedImages
{
    public BlurredImages() => (Convention, ImageCount) = (ImageConvention.Karamanlis, 30);

    [Parameter("Diameters of the blur's 2σ contour; 0 is the sharp image.", 0, 5000)]
    public IReadOnlyList<double> ScalesUm { get; init; } = [0, 30, 60, 120, 240, 480];

    public override Findings Analyse(TrialSet set) => Analysis(set).Blurred();

    protected override IEnumerable<Stimulus> Flashes(Experiment rig) =>
        InContrast(rig)
            .SelectMany(
                (image, index) =>
                    ScalesUm.Select(scale =>
                        Flash(image.Blurred(scale / 4 / ImageUmPerPx), index).Labelled("blur_um", scale)
                    )
            );
}
