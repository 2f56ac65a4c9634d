using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Models.Images;

namespace Rig.Experiments.Analyses;

/// <summary>
/// Gathers the fits and figures of responses to flashed images, one cell at a time. The responses may come from a run
/// or from a lab's own files.
/// </summary>
/// <remarks>
/// The LN model predicts a response from the mean contrast in the receptive field, and the spatial contrast model adds
/// a weight times the SD of the contrast there. Both are first scored by cross-validation. Only if that gives a good
/// result are they fitted to all the images, and the further measures taken. Call <see cref="Add"/> for each cell, and
/// then <see cref="ShowPopulation"/>.
/// </remarks>
/// <param name="findings">Where the fits and figures are put.</param>
/// <param name="convention">The study whose output nonlinearity and number of folds are used.</param>
/// <param name="responseUnit">The unit of the responses for the figures' axes: "spikes" or "pC".</param>
public sealed class ImageModelFindings(Findings findings, ImageConvention convention, string responseUnit)
{
    /// <summary>The name of the fit that holds both models' held-out R², as <c>ln_r2</c> and <c>sc_r2</c>.</summary>
    public const string ScoreModel = "image-prediction";

    private readonly ConventionSettings settings = ConventionSettings.Of(convention);
    private readonly List<HeldOutImages> cellScores = [];
    private readonly List<(double Sensitivity, double CcNorm)> lnPerformances = [];

    /// <summary>Fits one cell, and returns its held-out scores.</summary>
    /// <param name="unit">The id under which the cell's fits and figures are stored.</param>
    /// <param name="features">What the cell's field sees of each image; null if the field is not on the images.</param>
    /// <param name="trials">For each image, its responses in the order shown. Each image needs at least one.</param>
    /// <param name="start">An earlier fit of the same cell from which to start, or null.</param>
    /// <param name="cancel">Ends the fitting early, with an exception.</param>
    public Fit<HeldOutImages> Add(
        int unit,
        IReadOnlyList<ImageFeatures>? features,
        IReadOnlyList<double[]> trials,
        ImageModelPair? start,
        CancellationToken cancel
    )
    {
        findings.Add("image-reliability", unit, ImageReliability.Of(trials));
        if (features is null)
        {
            var noField = Fit.TooLittleData<HeldOutImages>("it has no receptive field that lies on the images");
            findings.Add(ScoreModel, unit, noField);
            return noField;
        }

        var images = MeanResponses(features, trials);
        var score = ImageModels.CrossValidate(images, settings.Output, settings.Folds, cancel);
        findings.Add(ScoreModel, unit, score);
        if (!score.IsGood)
            return score;

        var models = ImageModels.Fit(images, settings.Output, start, cancel);
        findings.Add("image-ln", unit, models, pair => StoredNumbers(pair.Ln, contrastWeight: null));
        findings.Add("image-spatial-contrast", unit, models, pair =>
            StoredNumbers(pair.SpatialContrast, pair.SpatialContrast.ContrastWeight)
        );

        var ccNorm = NormalisedCorrelation.Of(trials, score.Value.LnPredictions);
        findings.Add("image-ln-ccnorm", unit, ccNorm);

        var sensitivity = SpatialContrastSensitivity.Of(images);
        findings.Add("spatial-contrast-sensitivity", unit, sensitivity, found => new
        {
            found.Slope,
            found.IsSensitive,
        });
        findings.Add("image-polarity", unit, ImagePolarity.Of(images));

        if (models.IsGood)
        {
            cellScores.Add(score.Value);
            if (sensitivity.IsGood && ccNorm.IsGood)
                lnPerformances.Add((sensitivity.Value.Slope.Value, ccNorm.Value.CcNorm.Value));
            ShowModels(unit, models.Value, images, score.Value);
        }
        if (sensitivity.IsGood)
            findings.Show(unit, () => ImageModelFigures.Sensitivity(sensitivity.Value));
        return score;
    }

    /// <summary>Adds figures that compare the cells whose models were fitted well, if there are at least two.</summary>
    public void ShowPopulation()
    {
        if (cellScores.Count > 1)
            findings.Show(ImageModelFigures.ScoresOfBothModels(cellScores));
        if (lnPerformances.Count > 1)
            findings.Show(ImageModelFigures.LnPerformanceBySensitivity(lnPerformances));
    }

    /// <summary>Pairs each image's features with the mean of its responses.</summary>
    internal static ImageResponse[] MeanResponses(
        IEnumerable<ImageFeatures> features,
        IEnumerable<double[]> responsesByImage
    )
    {
        static ImageResponse MeanResponse(ImageFeatures image, double[] responses) =>
            new(image, responses.Average(), responses.Length);

        return [.. features.Zip(responsesByImage, MeanResponse)];
    }

    /// <summary>Gives a model's parameters the names under which they are stored.</summary>
    private static object StoredNumbers(ImageModel model, Estimate? contrastWeight)
    {
        var parameters = model.Parameters;
        if (model.Output == ImageOutput.Softplus)
        {
            return new
            {
                ContrastWeight = contrastWeight,
                LogGain = parameters[0],
                Sharpness = parameters[1],
                Threshold = parameters[2],
            };
        }

        return new
        {
            ContrastWeight = contrastWeight,
            Baseline = parameters[0],
            OnHeight = parameters[1],
            OnSteepness = parameters[2],
            OnMidpoint = parameters[3],
            OffHeight = parameters[4],
            OffSteepness = parameters[5],
            OffMidpoint = parameters[6],
        };
    }

    private void ShowModels(int unit, ImageModelPair models, ImageResponse[] images, HeldOutImages score)
    {
        findings.Show(unit, () => ImageModelFigures.LnModel(models.Ln, images, score.LnR2, responseUnit));
        findings.Show(unit, () =>
            ImageModelFigures.SpatialContrastModel(models.SpatialContrast, images, score.ScR2, responseUnit)
        );
    }
}
