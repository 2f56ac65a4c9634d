using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>
/// Flashes each image sharp and with several Gaussian blurs, and finds the blur at which a cell's responses stop
/// resembling those to the sharp images.
/// </summary>
[Protocol(
    "blurred-images",
    "Flashes images sharp and blurred, for the scale on which a cell sees detail (Karamanlis and Gollisch 2021)."
)]
public sealed record BlurredImages : FlashedImages
{
    // The 2σ contour runs from −2σ to +2σ.
    private const double SigmasPerDiameter = 4;

    /// <summary>Makes the protocol with 30 images and the convention of Karamanlis and Gollisch.</summary>
    public BlurredImages()
    {
        Convention = ImageConvention.Karamanlis;
        ImageCount = 30;
    }

    /// <summary>The blurs, in µm on the retina. The fit needs the sharp image and at least three blurs.</summary>
    [Parameter("Diameters of the blur's 2σ contour; 0 is the sharp image.", 0, 5000)]
    public IReadOnlyList<double> ScalesUm { get; init; } = [0, 30, 60, 120, 240, 480];

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => NewAnalysis(set).FitModelsAndBlurScale();

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Flashes(Experiment rig)
    {
        foreach (var (index, image) in ImagesInContrast(rig).Index())
        {
            foreach (var scaleUm in ScalesUm)
            {
                var sigmaPx = scaleUm / SigmasPerDiameter / ImageUmPerPx;
                var blurred = image.Blurred(sigmaPx);
                yield return FlashImage(blurred, index).Labelled(FlashedImageAnalysis.BlurKey, scaleUm);
            }
        }
    }
}
