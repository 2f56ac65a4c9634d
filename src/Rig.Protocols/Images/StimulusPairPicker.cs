using MathNet.Numerics.Statistics;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Picks the pairs of stimuli for <see cref="TailoredImages"/> from many random image patches.</summary>
/// <remarks>
/// The first pair is always a control of two discs. Against their discs, image patches are picked at evenly spaced
/// values of the difference between the subunit and LN models. To pair image patches with each other, the candidates
/// are sorted into narrow bins of mean contrast. Each bin offers its roughest and its smoothest image patch, and the
/// bins in which those differ most are used. Both ways prefer image patches whose mean is much the same for all
/// <see cref="PlausibleFields"/>.
/// </remarks>
internal sealed class StimulusPairPicker
{
    // Image patches count as having the same mean if it falls in the same bin of this much Weber contrast.
    private const double MeanBinWidth = 0.01;

    // With fewer pairs, none can be spared for the image patch that draws the strongest response.
    private const int FewestPairsForStrongest = 4;

    private readonly List<Candidate> candidates;
    private readonly double apertureUm;

    /// <summary>Tries each image patch on the plausible fields.</summary>
    /// <param name="imagePatches">At least one, in the order drawn, with one cell's predictions.</param>
    /// <param name="apertureUm">The diameter of every stimulus.</param>
    public StimulusPairPicker(List<ImagePatch> imagePatches, double apertureUm)
    {
        this.apertureUm = apertureUm;
        var fields = new PlausibleFields(imagePatches[0].RadiusPx(apertureUm));
        candidates = imagePatches.ConvertAll(imagePatch => new Candidate(imagePatch, fields.MeansOf(imagePatch)));
    }

    /// <summary>Picks this many pairs. <see cref="PatchChoice.Pairs"/> gives fewer if it runs out of bins.</summary>
    public List<StimulusPair> Pick(PatchChoice choice, int count)
    {
        var others = choice switch
        {
            PatchChoice.Random => RandomAgainstDiscs(count - 1),
            PatchChoice.Span => SpanningModelDifference(count - 1),
            _ => RoughAgainstSmooth(count - 1),
        };
        return [Control(), .. others];
    }

    private StimulusPair Control() =>
        new(
            new Spot(apertureUm, StimulusPair.ControlContrast),
            new Spot(apertureUm, -StimulusPair.ControlContrast),
            Difference: 0,
            "a bright disc against a dark one",
            "It shows how strongly the cell answers a change in the mean light."
        );

    private List<StimulusPair> RandomAgainstDiscs(int count) =>
        [.. candidates.Take(count).Select(candidate => AgainstDisc(candidate, "It was drawn at random."))];

    private List<StimulusPair> SpanningModelDifference(int count)
    {
        var largestDifference = candidates.Max(candidate => candidate.Patch.ModelDifference);
        var unused = candidates.ToList();
        var pairs = new List<StimulusPair>();
        if (count >= FewestPairsForStrongest)
        {
            var strongest = candidates.MaxBy(candidate => candidate.Patch.Prediction.LinearNonlinear)!;
            pairs.Add(AgainstDisc(strongest, "Both models answer it strongly, so it shows that the cell responds."));
        }

        var steps = count - pairs.Count;
        for (var step = 1; step <= steps; step++)
        {
            var wantedDifference = largestDifference * step / steps;
            var best = unused.MinBy(candidate =>
                Math.Abs(candidate.Patch.ModelDifference - wantedDifference) + candidate.Doubt
            )!;
            unused.Remove(best);
            var reason =
                $"Of {candidates.Count} patches, its models' difference is near {step}/{steps} of the largest, "
                + "and its disc depends little on the field's shape.";
            pairs.Add(AgainstDisc(best, reason));
        }
        return pairs;
    }

    private List<StimulusPair> RoughAgainstSmooth(int count)
    {
        var bins = candidates.GroupBy(candidate => Math.Round(candidate.Patch.Prediction.DiscContrast / MeanBinWidth));
        var pairs = bins.Select(bin => RoughestAgainstSmoothest(bin, meanContrast: bin.Key * MeanBinWidth));
        return [.. pairs.OrderByDescending(pair => pair.Difference).Take(count)];
    }

    private StimulusPair RoughestAgainstSmoothest(IEnumerable<Candidate> alike, double meanContrast)
    {
        var measured = alike
            .Select(candidate => (Candidate: candidate, Contrast: candidate.Patch.SpatialContrast(apertureUm)))
            .ToList();
        var (rough, highContrast) = measured.MaxBy(each => each.Contrast - each.Candidate.Doubt);
        var (smooth, lowContrast) = measured.MinBy(each => each.Contrast + each.Candidate.Doubt);

        var reason =
            $"Both have a mean of {meanContrast:0.00}; "
            + $"their spatial contrasts are {highContrast:0.00} and {lowContrast:0.00}.";
        return new StimulusPair(
            rough.Patch.AsPicture(apertureUm),
            smooth.Patch.AsPicture(apertureUm),
            highContrast - lowContrast,
            $"{rough.Patch} against {smooth.Patch}",
            reason
        )
        {
            FirstMeans = rough.Means,
            SecondMeans = smooth.Means,
        };
    }

    private StimulusPair AgainstDisc(Candidate candidate, string reason) =>
        new(
            candidate.Patch.AsPicture(apertureUm),
            candidate.Patch.AsEquivalentDisc(apertureUm),
            candidate.Patch.ModelDifference,
            $"{candidate.Patch} against its disc",
            reason
        )
        {
            FirstMeans = candidate.Means,
            SecondMeans = [.. Enumerable.Repeat((float)candidate.Patch.Prediction.DiscContrast, PlausibleFields.Count)],
        };

    /// <summary>An image patch, with its mean contrast as each plausible field sees it.</summary>
    private sealed record Candidate(ImagePatch Patch, float[] Means)
    {
        /// <summary>How far those means typically lie from the contrast of its disc.</summary>
        public double Doubt { get; } = Means.Select(mean => mean - Patch.Prediction.DiscContrast).RootMeanSquare();
    }
}
