using Rig.Experiments.Analyses;

namespace Rig.Experiments.Searches;

/// <summary>Picks the pairs of stimuli for <see cref="TailoredImages"/> from many random image patches.</summary>
/// <remarks>
/// Against their discs, image patches are picked at evenly spaced values of the difference between the subunit and LN
/// models. To pair image patches with each other, the candidates are sorted into narrow bins of mean contrast. Each bin
/// offers its roughest and its smoothest image patch, and the bins in which those differ most are used.
/// </remarks>
/// <param name="candidates">Image patches in the order drawn, with one cell's predictions.</param>
/// <param name="apertureUm">The diameter of every stimulus.</param>
internal sealed class StimulusPairPicker(List<ImagePatch> candidates, double apertureUm)
{
    // Image patches count as having the same mean if it falls in the same bin of this much Weber contrast.
    private const double MeanBinWidth = 0.01;

    /// <summary>Picks this many pairs. <see cref="PatchChoice.Pairs"/> gives fewer if it runs out of bins.</summary>
    public List<StimulusPair> Pick(PatchChoice choice, int count) =>
        choice switch
        {
            PatchChoice.Random => RandomAgainstDiscs(count),
            PatchChoice.Span => SpanningModelDifference(count),
            _ => RoughAgainstSmooth(count),
        };

    private List<StimulusPair> RandomAgainstDiscs(int count) =>
        [.. candidates.Take(count).Select(imagePatch => AgainstDisc(imagePatch, "It was drawn at random."))];

    private List<StimulusPair> SpanningModelDifference(int count)
    {
        // The first pair is a control. It takes the place of the step at which the models do not differ.
        var strongest = candidates.MaxBy(imagePatch => imagePatch.Prediction.LinearNonlinear)!;
        var control = AgainstDisc(strongest, "Both models answer it strongly, so it shows that the cell responds.");
        List<StimulusPair> pairs = [control];

        var largestDifference = candidates.Max(imagePatch => imagePatch.ModelDifference);
        var steps = count - 1;
        for (var step = 1; step <= steps; step++)
        {
            var wantedDifference = largestDifference * step / steps;
            var nearest = candidates.MinBy(imagePatch => Math.Abs(imagePatch.ModelDifference - wantedDifference))!;
            var reason =
                $"Of {candidates.Count} patches, its models' difference is nearest to {step}/{steps} of the largest.";
            pairs.Add(AgainstDisc(nearest, reason));
        }
        return pairs;
    }

    private List<StimulusPair> RoughAgainstSmooth(int count)
    {
        var bins = candidates.GroupBy(imagePatch => Math.Round(imagePatch.Prediction.DiscContrast / MeanBinWidth));
        var pairs = bins.Select(bin => RoughestAgainstSmoothest(bin, meanContrast: bin.Key * MeanBinWidth));
        return [.. pairs.OrderByDescending(pair => pair.Difference).Take(count)];
    }

    private StimulusPair RoughestAgainstSmoothest(IEnumerable<ImagePatch> imagePatches, double meanContrast)
    {
        var measured = imagePatches
            .Select(imagePatch => (ImagePatch: imagePatch, SpatialContrast: imagePatch.SpatialContrast(apertureUm)))
            .ToList();
        var (roughest, highestContrast) = measured.MaxBy(candidate => candidate.SpatialContrast);
        var (smoothest, lowestContrast) = measured.MinBy(candidate => candidate.SpatialContrast);

        var reason =
            $"Both have a mean of {meanContrast:0.00}; "
            + $"their spatial contrasts are {highestContrast:0.00} and {lowestContrast:0.00}.";
        return new StimulusPair(
            roughest.AsPicture(apertureUm),
            smoothest.AsPicture(apertureUm),
            highestContrast - lowestContrast,
            $"{roughest} against {smoothest}",
            reason
        );
    }

    private StimulusPair AgainstDisc(ImagePatch imagePatch, string reason) =>
        new(
            imagePatch.AsPicture(apertureUm),
            imagePatch.AsEquivalentDisc(apertureUm),
            imagePatch.ModelDifference,
            $"{imagePatch} against its disc",
            reason
        );
}
