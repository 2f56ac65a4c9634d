using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Models.Fields;
using Rig.Models.Images;
using Rig.Models.Searches;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Measures how far one cell departs from linear summation, with image patches picked for it.</summary>
/// <remarks>
/// Many random image patches are tried on models of the cell's centre, and <see cref="StimulusPairPicker"/> makes pairs
/// of stimuli that a linear cell cannot tell apart. The pairs are flashed until <see cref="GainMeasurement"/> knows
/// precisely enough how the difference in response grows with the difference that a nonlinear model predicts.
/// </remarks>
[Protocol(
    "tailored-images",
    "Flashes image patches picked for one cell, to measure how far it departs from linear summation."
)]
public sealed record TailoredImages : FlashSearch<GainFound>, IImageSettings, ICheckedSettings, IAnalysis
{
    private const double DefaultDiameterUm = 200;

    // The 2σ contour runs from −2σ to +2σ.
    private const double SigmasPerDiameter = 4;

    /// <summary>Makes the search with a limit of 96 s, which is eight rounds of the default pairs.</summary>
    public TailoredImages() => LongestS = 96;

    /// <summary>The kind of pair, and so whether the gain is that of subunits or of spatial contrast.</summary>
    [Parameter(
        "Span: patches against their discs. Pairs: equal mean, different spatial contrast. "
            + "Random: span without the choosing."
    )]
    public PatchChoice Choice { get; init; }

    /// <summary>The size of the modelled centre in µm, which is also that of the aperture.</summary>
    [Parameter("The centre's 2σ diameter; from the cell's mapped field if left out, or else 200.", 20, 2000)]
    public double? DiameterUm { get; init; }

    /// <summary>Whether the modelled cell prefers light or dark.</summary>
    [Parameter("From the cell's mapped field if left out, or else on.")]
    public Polarity? Polarity { get; init; }

    /// <summary>The precision wanted, which is tested after each round of all the pairs. 0.1 is 10%.</summary>
    [Parameter(
        "It stops when the error of the largest pair's difference is below this share of the mean response.",
        0,
        10
    )]
    public double ErrorShare { get; init; } = 0.1;

    /// <summary>How many different pairs are shown. A round has two flashes for each.</summary>
    [Parameter("Pairs of stimuli, of which one is a control of two discs.", 3, 1000)]
    public int Patches { get; init; } = 12;

    /// <summary>How many image patches the pairs are picked from. More take longer before the first flash.</summary>
    [Parameter("Patches tried on the cell's models.", 10, 100_000)]
    public int Candidates { get; init; } = 3000;

    /// <inheritdoc/>
    [Parameter(ImageSettings.ImagesHelp, IsPath = true)]
    public string? Images { get; init; }

    /// <inheritdoc/>
    [Parameter(ImageSettings.EncodingHelp)]
    public ImageEncoding Encoding { get; init; }

    /// <summary>How many images to take from the start of the folder. They share the candidates evenly.</summary>
    [Parameter("The most images to draw patches from.", 1, 200)]
    public int ImageCount { get; init; } = 4;

    /// <summary>The scale of the images, in µm a pixel. It need not match the display's pixels.</summary>
    [Parameter("Size of an image's pixel on the retina.", 0.5, 100)]
    public double ImageUmPerPx { get; init; } = 6.6;

    /// <summary>The SD in Weber contrast over a whole image, not over each image patch.</summary>
    [Parameter("SD of each image's contrast, before clipping at ±100%.", 0.01, 2)]
    public double Contrast { get; init; } = 0.5;

    /// <summary>False, since the pairs were picked for one unit as it was sorted during the run.</summary>
    bool IAnalysis.HoldsForOtherUnits => false;

    /// <inheritdoc/>
    PlaceRule IAnalysis.PlaceRule => PlaceRule.Latest;

    /// <inheritdoc/>
    IReadOnlyList<string> IAnalysis.NeededConditions => [GainAnalysis.ShowingKey];

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (Patches > Candidates)
            yield return (nameof(Patches), "patches must not be more than candidates");
    }

    /// <inheritdoc/>
    Findings IAnalysis.Analyse(TrialSet set) => GainAnalysis.Analyse(set, Choice, ResponseOf);

    /// <inheritdoc/>
    protected override async Task<GainFound> Run(Experiment rig)
    {
        var unit = Begin(rig);
        var search = new Search(rig, LongestS, unit);
        var cell = DescribeCell(rig, unit);
        var pairs = await PickPairs(rig, cell);
        if (rig.IsPreview)
        {
            await search.Rehearse(Flash(pairs[^1].First.At(cell.Centre)));
            return new GainFound(SearchOutcome.TimeSpent, LongestS, new Estimate(Value: 0, StandardError: 0));
        }
        StoreChoices(rig, cell, pairs);
        return await search.Attempt(() => Measure(rig, search, cell, pairs));
    }

    private async Task<GainFound> Measure(Experiment rig, Search search, Cell cell, List<StimulusPair> pairs)
    {
        var unit = cell.Unit;
        var linearShare = StimulusPair.LinearShareOf(pairs, cell.Polarity);
        var measurement = new GainMeasurement(pairs, linearShare, rig.Random);
        var pairSeconds = 2 * TrialSeconds;
        while (true)
        {
            if (search.Outcome(measurement.IsPrecise(ErrorShare), pairSeconds, measurement.IsSilent) is { } outcome)
            {
                await search.Report(this);
                return Conclude(search, outcome, measurement.Fit);
            }

            var pairIndex = measurement.NextPairIndex();
            var pair = pairs[pairIndex];
            var blank = GainAnalysis.Label(
                Flash(),
                showing: search.Shown.Count,
                pairIndex,
                pair.Difference,
                linearShare
            );
            var responses = await ShowPair(rig, search, cell, pair, blank);
            measurement.Add(pairIndex, responses[GainAnalysis.FirstMember], responses[GainAnalysis.SecondMember]);

            var fit = measurement.Fit;
            rig.Status = fit.IsGood ? $"gain {fit.Value.Gain}" : fit.Reason;
            rig.Show(measurement.Draw(Choice, search.Trials[0].ResponseUnitOf(unit)), unit);
        }
    }

    private static void StoreChoices(Experiment rig, Cell cell, List<StimulusPair> pairs)
    {
        foreach (var (index, pair) in pairs.Index())
        {
            var numbers = new
            {
                pair.Difference,
                cell.ApertureUm,
                cell.Centre,
            };
            rig.Choose($"Pair {index}: {pair.Description}", pair.Reason, numbers, cell.Unit);
        }
    }

    /// <summary>A parameter that was given comes first, then the cell's mapped field, and then a default.</summary>
    private Cell DescribeCell(Experiment rig, int unit)
    {
        var mappedField = rig.Fields.GetValueOrDefault(unit);
        var centre = Centre ?? mappedField?.Centre ?? rig.Centre;
        var apertureUm = DiameterUm ?? mappedField?.DiameterUm.Value ?? DefaultDiameterUm;
        var polarity = Polarity ?? mappedField?.Polarity ?? Models.Fields.Polarity.On;
        return new Cell(unit, centre, apertureUm, polarity);
    }

    private Task<List<StimulusPair>> PickPairs(Experiment rig, Cell cell)
    {
        var images = this.LoadImages(rig, ImageCount);
        var random = rig.Random.Fork("patches");
        return rig.Compute(_ =>
        {
            var library = new ImagePatchLibrary(images, Contrast, ImageUmPerPx);
            var sigmaUm = cell.ApertureUm / SigmasPerDiameter;
            var field = new Gaussian2D(cell.Centre, sigmaUm, sigmaUm, AngleDeg: 0);
            var model = new PatchModel(field, cell.ApertureUm, ImageUmPerPx, cell.Polarity);

            var candidates = library.Draw(model, Candidates, random);
            return new StimulusPairPicker(candidates, cell.ApertureUm).Pick(Choice, Patches);
        });
    }

    /// <summary>Flashes both stimuli of a pair in a random order, and returns their responses by member.</summary>
    private async Task<double[]> ShowPair(Experiment rig, Search search, Cell cell, StimulusPair pair, Stimulus blank)
    {
        // One follows the other at once, so that a slow drift affects both alike.
        int[] members = [GainAnalysis.FirstMember, GainAnalysis.SecondMember];
        var responses = new double[members.Length];
        foreach (var member in rig.Random.Shuffled(members))
        {
            var visual = member == GainAnalysis.FirstMember ? pair.First : pair.Second;
            var flash = GainAnalysis.LabelMember(blank.And(visual.At(cell.Centre)), member);
            var trial = await search.Show(flash);
            responses[member] = ResponseOf(trial, cell.Unit);
        }
        return responses;
    }

    private static GainFound Conclude(Search search, SearchOutcome outcome, Fit<PairedGain> lastFit)
    {
        var fit = outcome == SearchOutcome.CellLost ? Fit.TooLittleData<PairedGain>("the cell was lost") : lastFit;
        var answer = fit.IsGood ? $"the gain is {fit.Value.Gain}" : fit.Reason;
        search.Conclude(outcome, fit.IsGood, answer, fit.Value);
        return new GainFound(outcome, search.Seconds, fit.Value?.Gain);
    }

    /// <summary>The unit under study, with what its models assume about its receptive field's centre.</summary>
    private sealed record Cell(int Unit, PointUm Centre, double ApertureUm, Polarity Polarity);
}
