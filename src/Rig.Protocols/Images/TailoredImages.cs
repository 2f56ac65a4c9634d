using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Models.Fields;
using Rig.Models.Images;
using Rig.Models.Searches;
using Rig.Recordings.Figures;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>How the pairs of stimuli are picked.</summary>
public enum PatchChoice
{
    /// <summary>Patches against their discs, evenly spanning the difference between the subunit and LN models.</summary>
    Span,

    /// <summary>Two patches of equal mean and different spatial contrast.</summary>
    Pairs,

    /// <summary>Random patches against their discs, for comparison.</summary>
    Random,
}

/// <param name="Gain">Response for each unit of the models' difference; 0 for a linear cell, and null with no answer.</param>
public sealed record GainFound(SearchOutcome Outcome, double Seconds, Estimate? Gain);

[Protocol(
    "tailored-images",
    "Flashes image patches picked for one cell, to measure how far it departs from linear summation."
)]
public sealed record TailoredImages : FlashSearch<GainFound>, IImageSettings, ICheckedSettings
{
    private const int RepeatsBeforeGivingUp = 4;
    private const double MeanTolerance = 0.01;

    public TailoredImages() => LongestS = 96;

    [Parameter(
        "Span: patches against their discs. Pairs: equal mean, different spatial contrast. Random: span without the choosing."
    )]
    public PatchChoice Choice { get; init; }

    [Parameter("The centre's 2σ diameter; from the cell's mapped field if left out, or else 200.", 20, 2000)]
    public double? DiameterUm { get; init; }

    [Parameter("From the cell's mapped field if left out, or else on.")]
    public Polarity? Polarity { get; init; }

    [Parameter(
        "It stops when the error of the largest pair's difference is below this share of the mean response.",
        0,
        10
    )]
    public double ErrorShare { get; init; } = 0.1;

    [Parameter("Pairs of stimuli.", 3, 1000)]
    public int Patches { get; init; } = 12;

    [Parameter("Patches tried on the cell's models.", 10, 100_000)]
    public int Candidates { get; init; } = 3000;

    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    [Parameter("The most images to draw patches from.", 1, 200)]
    public int ImageCount { get; init; } = 4;

    [Parameter("Size of an image's pixel on the retina.", 0.5, 100)]
    public double ImageUmPerPx { get; init; } = 6.6;

    [Parameter("SD of each image's contrast, before clipping at ±100%.", 0.01, 2)]
    public double Contrast { get; init; } = 0.5;

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (Patches > Candidates)
            yield return (nameof(Patches), "patches must not be more than candidates");
    }

    protected override async Task<GainFound> Run(Experiment rig)
    {
        var unit = Begin(rig);
        var (search, mapped) = (new Search(rig, LongestS, unit), rig.Fields.GetValueOrDefault(unit));
        var (centre, apertureUm) = (
            Centre ?? mapped?.Centre ?? rig.Centre,
            DiameterUm ?? mapped?.DiameterUm.Value ?? 200
        );
        var (images, random) = (this.Load(rig, ImageCount), rig.Random.Fork("patches"));
        var pairs = await rig.Compute(_ =>
        {
            var library = new PatchLibrary(images, image => ImageContrast.WithSd(image, Contrast), ImageUmPerPx);
            var field = new Gaussian2D(centre, apertureUm / 4, apertureUm / 4, 0);
            var model = new PatchModel(
                field,
                apertureUm,
                ImageUmPerPx,
                Polarity ?? mapped?.Polarity ?? Models.Fields.Polarity.On
            );
            return Pick(library, [.. library.Draw(model, Candidates, random)], apertureUm);
        });
        if (rig.IsPreview)
        {
            await search.Rehearse(Flash(pairs[^1].First.At(centre)));
            return new GainFound(SearchOutcome.TimeSpent, LongestS, new Estimate(0, 0));
        }
        foreach (var (index, pair) in pairs.Index())
            rig.Choose(
                $"Pair {index}: {pair.What}",
                pair.Reason,
                new
                {
                    pair.Difference,
                    ApertureUm = apertureUm,
                    Centre = centre,
                },
                unit
            );
        return await Measure(rig, search, unit, centre, pairs);
    }

    private async Task<GainFound> Measure(Experiment rig, Search search, int unit, PointUm centre, List<Pair> pairs)
    {
        var (responses, order, largest) = (
            new List<PairedResponses>(),
            new Queue<int>(),
            pairs.Max(pair => pair.Difference)
        );
        var fit = PairedGain.Of(responses);
        SearchOutcome? outcome;
        while (
            (
                outcome = search.Outcome(
                    fit.IsGood
                        && order.Count == 0
                        && fit.Value.Gain.StandardError * largest <= ErrorShare * fit.Value.MeanResponse,
                    2 * TrialSeconds,
                    !fit.IsGood && responses.Count >= RepeatsBeforeGivingUp * pairs.Count
                )
            )
                is null
        )
        {
            if (order.Count == 0)
                order = new(rig.Random.Shuffled(Enumerable.Range(0, pairs.Count)));
            // The two of a pair follow each other, so a drift touches them alike.
            var (index, both) = (order.Dequeue(), new double[2]);
            foreach (var member in rig.Random.Shuffled([0, 1]))
            {
                var visual = member == 0 ? pairs[index].First : pairs[index].Second;
                both[member] = ResponseOf(
                    await search.Show(Flash(visual.At(centre)).Labelled("pair", index).Labelled("member", member)),
                    unit
                );
            }
            responses.Add(new PairedResponses(index, pairs[index].Difference, both[0], both[1]));
            fit = PairedGain.Of(responses);
            rig.Status = fit.IsGood ? $"gain {fit.Value.Gain}" : fit.Reason;
            rig.Show(Draw(responses, fit.Value, largest, search.Trials[0].ResponseUnitOf(unit)), unit);
        }
        var findings = new Findings();
        fit = outcome == SearchOutcome.CellLost ? Fit.TooLittleData<PairedGain>("the cell was lost") : fit;
        findings.Add(Choice == PatchChoice.Pairs ? "spatial-contrast-gain" : "subunit-gain", unit, fit);
        rig.Report(findings);
        search.Conclude(
            outcome.Value,
            fit.IsGood,
            fit.IsGood ? $"the gain is {fit.Value.Gain}" : fit.Reason,
            fit.Value
        );
        return new GainFound(outcome.Value, search.Seconds, fit.Value?.Gain);
    }

    private Figure Draw(List<PairedResponses> responses, PairedGain? fit, double largest, string units) =>
        new(
            "Tailored patches",
            Choice == PatchChoice.Pairs ? "Difference in spatial contrast" : "Subunit less LN prediction (contrast)",
            Choice == PatchChoice.Pairs ? $"Difference in response ({units})" : $"Image less disc ({units})",
            [
                Charts.Means(responses.Select(pair => (pair.Difference, pair.First - pair.Second)))[1],
                .. fit is null ? [] : new[] { Series.Line([(0, 0), (largest, largest * fit.Gain.Value)], colour: 1) },
            ]
        );

    private List<Pair> Pick(PatchLibrary library, List<Patch> candidates, double apertureUm)
    {
        Pair AgainstDisc(Patch patch, string reason) =>
            new(
                library.Show(patch, apertureUm),
                new Spot(apertureUm, patch.Prediction.DiscContrast),
                patch.Difference,
                $"{patch} against its disc",
                reason
            );
        if (Choice == PatchChoice.Random)
            return [.. candidates.Take(Patches).Select(patch => AgainstDisc(patch, "It was drawn at random."))];
        if (Choice == PatchChoice.Span)
        {
            var largest = candidates.Max(patch => patch.Difference);
            return
            [
                .. Enumerable
                    .Range(0, Patches)
                    .Select(level =>
                        level == 0
                            ? AgainstDisc(
                                candidates.MaxBy(patch => patch.Prediction.LinearNonlinear)!,
                                "Both models answer it strongly, so it shows that the cell responds."
                            )
                            : AgainstDisc(
                                candidates.MinBy(patch =>
                                    Math.Abs(patch.Difference - (largest * level / (Patches - 1)))
                                )!,
                                $"Of {Candidates} patches, its models' difference is nearest to {level}/{Patches - 1} of the largest."
                            )
                    ),
            ];
        }
        return
        [
            .. (
                from patch in candidates
                group (Patch: patch, Spread: library.SpatialContrast(patch, apertureUm)) by Math.Round(
                    patch.Prediction.DiscContrast / MeanTolerance
                ) into alike
                let rough = alike.MaxBy(each => each.Spread)
                let smooth = alike.MinBy(each => each.Spread)
                orderby rough.Spread - smooth.Spread descending
                select new Pair(
                    library.Show(rough.Patch, apertureUm),
                    library.Show(smooth.Patch, apertureUm),
                    rough.Spread - smooth.Spread,
                    $"{rough.Patch} against {smooth.Patch}",
                    $"Both have a mean of {alike.Key * MeanTolerance:0.00}; their spatial contrasts are {rough.Spread:0.00} and {smooth.Spread:0.00}."
                )
            ).Take(Patches),
        ];
    }

    private sealed record Pair(Visual First, Visual Second, double Difference, string What, string Reason);
}
