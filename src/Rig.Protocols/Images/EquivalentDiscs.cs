using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>
/// Tests whether a cell sums light linearly over its centre. If it does, it responds alike to an image patch and to a
/// uniform disc with that image patch's weighted mean intensity.
/// </summary>
/// <remarks>
/// As in Turner 2017, the image's brightest pixel is full light and its mean is the background. So the background
/// changes for the length of this protocol.
/// </remarks>
[Protocol(
    "equivalent-discs",
    "Flashes random patches of an image, and each one's linear equivalent disc (Turner 2017)."
)]
public sealed record EquivalentDiscs : FlashProtocol, IImageSettings
{
    // The condition that holds the index of a trial's image patch.
    private const string ImagePatchKey = "patch";

    /// <inheritdoc/>
    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    /// <inheritdoc/>
    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    /// <summary>The scale of the image, in µm a pixel. Only the first image of a folder is used.</summary>
    [Parameter("Size of the first image's pixels on the retina.", 0.1, 1000)]
    public double ImageUmPerPx { get; init; } = 4.8;

    /// <summary>The size in µm of every image patch and disc. It should match the cell's centre.</summary>
    [Parameter("Diameter of the aperture, which is the 2σ contour of the disc's weighting.", 1, 100_000)]
    public double ApertureUm { get; init; } = 200;

    /// <summary>How many image patches are taken from random places. Each gives two flashes a repeat.</summary>
    [Parameter("Patches drawn from the image.", 1, 10_000)]
    public int Patches { get; init; } = 30;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set)
    {
        var trials = set.Whole();
        var trialsByImagePatch = trials.GroupBy(trial => trial.Condition(ImagePatchKey)).OrderBy(group => group.Key);
        List<(double[] Image, double[] Disc)> ResponsesOf(int unit) =>
            [.. trialsByImagePatch.Select(group => DiscCondition.FlashResponses(group, unit))];

        var findings = new Findings();
        var comparison = new DiscComparison(findings, set, trials, partName: "patch");
        comparison.AddAllUnits(ResponsesOf);
        return findings;
    }

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Flashes(Experiment rig)
    {
        var image = this.LoadFirstImage(rig);
        var background = ImageContrast.BackgroundForFullRange(image);
        Stimulus FlashOf(Visual visual, int index) =>
            Flash(visual).Labelled(ImagePatchKey, index) with
            {
                Background = background,
            };

        for (var index = 0; index < Patches; index++)
        {
            var picture = ImagePatchPictures.AtRandomPlace(image, ImageUmPerPx, ApertureUm, rig.Random);
            var imagePatch = picture.Within(ApertureUm);
            var disc = new EquivalentDisc(imagePatch, ApertureUm);
            yield return FlashOf(imagePatch, index).LabelledAsImage();
            yield return FlashOf(disc, index).LabelledAsDisc();
        }
    }
}
