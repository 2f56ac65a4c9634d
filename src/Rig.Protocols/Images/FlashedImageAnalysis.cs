using Rig.Core;
using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Models.Fields;
using Rig.Models.Images;

namespace Rig.Experiments.Analyses;

/// <summary>Analyses the responses to whole flashed images, sharp and blurred.</summary>
/// <remarks>
/// The trials are grouped by image, and <see cref="ImageFeatureReader"/> works out the mean and the spatial contrast of
/// each image within each unit's receptive field. <see cref="ImageModelFindings"/> fits the LN and spatial contrast
/// models to those. A spatial scale may then be fitted too, either by smoothing the images in the analysis or from
/// images that were shown blurred. An instance gathers one set of findings, so call only one of its methods, once.
/// </remarks>
/// <param name="set">The trials, at least one, each with an image as its first layer.</param>
/// <param name="convention">The study whose features and models are used.</param>
/// <param name="countMs">How long the response is counted from a flash's onset.</param>
internal sealed class FlashedImageAnalysis(TrialSet set, ImageConvention convention, double countMs)
{
    /// <summary>The condition that holds the index of a trial's image.</summary>
    public const string ImageKey = "image";

    /// <summary>The condition that holds the diameter in µm of the blur's 2σ contour, or 0 for a sharp image.</summary>
    public const string BlurKey = "blur_um";

    // Each scale is 3σ of the smoothing Gaussian. The first leaves the image as it was shown.
    private static readonly double[] SmoothingScalesUm = [0, 15, 30, 60, 90, 120, 150, 195];
    private static readonly double[] NoSmoothing = [0];

    private readonly Findings findings = new();
    private readonly ImageFeatureReader featureReader = new(set, convention);

    /// <summary>Fits the LN and spatial contrast models of every unit.</summary>
    public Findings FitModels()
    {
        AddModels(GroupByImage(set.Trials), NoSmoothing);
        return findings;
    }

    /// <summary>Fits the models and, under Liu's convention, finds the smoothing that predicts best.</summary>
    /// <param name="plannedRepeats">
    /// How often each image is to be shown. Smoothing every image takes seconds, so it waits until half are done.
    /// </param>
    public Findings FitModelsAndSmoothingScale(int plannedRepeats)
    {
        var trialsByImage = GroupByImage(set.Trials);
        var hasEnoughImages = trialsByImage.Count >= ImageModels.FewestImages;
        var isHalfDone = trialsByImage.TrueForAll(trials => 2 * trials.Count >= plannedRepeats);
        if (convention != ImageConvention.Liu || !hasEnoughImages || !isHalfDone)
            return FitModels();

        var featuresByUnit = AddModels(trialsByImage, SmoothingScalesUm);
        foreach (var (unit, features) in featuresByUnit)
            AddSmoothingScale(unit, features, trialsByImage);

        ShowAgainstFieldDiameter("Best smoothing by field size", "Best smoothing, 3σ (µm)", unit =>
            findings.Of<SmoothingScale>(unit)?.ScaleUm
        );
        return findings;
    }

    /// <summary>Fits the models to the sharp images, and finds how much blur changes each unit's responses.</summary>
    public Findings FitModelsAndBlurScale()
    {
        var trialsByBlur = set.Trials.ToLookup(trial => trial.Condition(BlurKey));
        var sharpTrialsByImage = GroupByImage(trialsByBlur[0]);
        AddModels(sharpTrialsByImage, NoSmoothing);

        var blurs = trialsByBlur
            .Where(trials => trials.Key > 0)
            .Select(trials => new Blur(trials.Key, trials.ToLookup(ImageIndex)))
            .ToList();
        bool WasShownAtEveryBlur(List<Trial> sharpTrials) =>
            blurs.TrueForAll(blur => blur.TrialsByImage.Contains(ImageIndex(sharpTrials[0])));

        var comparableImages = sharpTrialsByImage.FindAll(WasShownAtEveryBlur);
        foreach (var unit in set.Units)
            AddBlurScale(unit, comparableImages, blurs);

        ShowAgainstFieldDiameter("Blur scale by field size", "Blur scale (µm)", unit =>
            findings.Of<BlurScale>(unit)?.ScaleUm
        );
        return findings;
    }

    private static double ImageIndex(Trial trial) => trial.Condition(ImageKey);

    private static List<List<Trial>> GroupByImage(IEnumerable<Trial> trials)
    {
        var groups = trials.GroupBy(ImageIndex).OrderBy(group => group.Key);
        return [.. groups.Select(group => group.ToList())];
    }

    /// <summary>Fits the models to the unsmoothed images, and returns the features at every scale, by unit.</summary>
    private Dictionary<int, UnitFeatures> AddModels(List<List<Trial>> trialsByImage, double[] smoothingScalesUm)
    {
        int? firstUnit = set.Units.Count > 0 ? set.Units[0] : null;
        var models = new ImageModelFindings(findings, convention, set.Trials[0].ResponseUnitOf(firstUnit));
        var oneTrialOfEachImage = trialsByImage.ConvertAll(trials => trials[0]);
        var featuresByUnit = featureReader.Read(oneTrialOfEachImage, smoothingScalesUm);

        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var features = featuresByUnit.GetValueOrDefault(unit)?.Unsmoothed;
            var earlierFit = set.Known.Of<ImageModelPair>(unit);
            models.Add(unit, features, ResponsesByImage(trialsByImage, unit), earlierFit, set.Cancel);
        }
        models.ShowPopulation();

        foreach (var unit in set.Units.Take(Findings.MostUnitsDrawn))
        {
            foreach (var figure in TrialOverview.Responses(set.Trials, unit, []))
                findings.Show(unit, () => figure);
        }
        return featuresByUnit;
    }

    private void AddSmoothingScale(int unit, UnitFeatures features, List<List<Trial>> trialsByImage)
    {
        var images = ImageModelFindings.MeanResponses(features.Unsmoothed, ResponsesByImage(trialsByImage, unit));
        var fit = SmoothingScale.Of(images, SmoothingScalesUm, features.SpatialContrastsByScale(), set.Cancel);

        findings.Add("smoothing-scale", unit, fit, found => new
        {
            found.ScaleUm,
            BestR2 = found.Curve.Max(point => point.R2),
        });
        if (fit.IsGood)
            findings.Show(unit, () => ImageScaleFigures.Smoothing(fit.Value));
    }

    private void AddBlurScale(int unit, List<List<Trial>> sharpTrialsByImage, List<Blur> blurs)
    {
        var imageIndices = sharpTrialsByImage.ConvertAll(trials => ImageIndex(trials[0]));
        var blurredResponses = new List<(double ScaleUm, double[] Responses)>();
        foreach (var blur in blurs)
        {
            var means = imageIndices.Select(image => blur.TrialsByImage[image].Average(trial => Response(trial, unit)));
            blurredResponses.Add((blur.ScaleUm, [.. means]));
        }

        var fit = BlurScale.Of(ResponsesByImage(sharpTrialsByImage, unit), blurredResponses, set.Cancel);
        findings.Add("blur-scale", unit, fit);
        if (fit.IsGood)
            findings.Show(unit, () => ImageScaleFigures.Blur(fit.Value));
    }

    private double Response(Trial trial, int unit)
    {
        var trialMs = 1000 * trial.EndSeconds;
        return trial.Response(0.Ms(), Math.Min(countMs, trialMs).Ms(), unit);
    }

    private List<double[]> ResponsesByImage(List<List<Trial>> trialsByImage, int unit) =>
        trialsByImage.ConvertAll(trials => trials.Select(trial => Response(trial, unit)).ToArray());

    private void ShowAgainstFieldDiameter(string title, string scaleLabel, Func<int, Estimate?> scaleOfUnit)
    {
        var points = new List<(double DiameterUm, double ScaleUm, double ErrorUm)>();
        foreach (var unit in set.Units)
        {
            var field = set.Known.Of<ReceptiveField>(unit);
            if (field is not null && scaleOfUnit(unit) is { } scaleUm)
                points.Add((field.DiameterUm.Value, scaleUm.Value, scaleUm.StandardError));
        }

        if (points.Count > 1)
            findings.Show(ImageScaleFigures.AgainstFieldDiameter(title, scaleLabel, points));
    }

    /// <summary>The trials that were shown with one blur, by the index of their image.</summary>
    private sealed record Blur(double ScaleUm, ILookup<double, Trial> TrialsByImage);
}
