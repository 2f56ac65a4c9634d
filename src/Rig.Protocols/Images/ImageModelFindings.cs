using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Models.Images;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Gathers the fits and figures of responses to flashed images, a cell at a time, from a run or from a lab's files.</summary>
/// <param name="responseUnit">"spikes" or "pC".</param>
public sealed class ImageModelFindings(Findings findings, ImageConvention convention, string responseUnit)
{
    public const string ScoreModel = "image-prediction";

    private readonly List<(HeldOutImages Score, double? Sensitivity, double? CcNorm)> cells = [];

    /// <summary>Each image's features with its mean response.</summary>
    internal static ImageResponse[] Responses(IEnumerable<ImageFeatures> features, IEnumerable<double[]> trials) =>
        [.. features.Zip(trials, (image, own) => new ImageResponse(image, own.Average(), own.Length))];

    /// <summary>Fits one cell, and returns its held-out scores.</summary>
    /// <param name="features">Null if the cell's field is not on the images.</param>
    /// <param name="trials">Each image's responses in the order shown; at least one.</param>
    public Fit<HeldOutImages> Add(
        int unit,
        IReadOnlyList<ImageFeatures>? features,
        IReadOnlyList<double[]> trials,
        ImageModelPair? start,
        CancellationToken cancel
    )
    {
        findings.Add("image-reliability", unit, ImageReliability.Of(trials));
        var (output, folds) =
            convention == ImageConvention.Liu ? (ImageOutput.Softplus, 5) : (ImageOutput.BiLogistic, 10);
        var images = Responses(features ?? [], trials);
        var score = features is null
            ? Fit.TooLittleData<HeldOutImages>("it has no receptive field that lies on the images")
            : ImageModels.CrossValidate(images, output, folds, cancel);
        findings.Add(ScoreModel, unit, score);
        if (!score.IsGood)
            return score;

        var (models, sensitivity) = (
            ImageModels.Fit(images, output, start, cancel),
            SpatialContrastSensitivity.Of(images)
        );
        var ccNorm = NormalisedCorrelation.Of(trials, score.Value.LnPredictions);
        findings.Add("image-ln", unit, models, pair => Numbers(pair.Ln, null));
        findings.Add("image-spatial-contrast", unit, models, pair =>
            Numbers(pair.SpatialContrast, pair.SpatialContrast.ContrastWeight)
        );
        findings.Add("image-ln-ccnorm", unit, ccNorm);
        findings.Add("spatial-contrast-sensitivity", unit, sensitivity, found => new
        {
            found.Slope,
            found.IsSensitive,
        });
        findings.Add("image-polarity", unit, ImagePolarity.Of(images));
        if (models.IsGood)
        {
            cells.Add((score.Value, sensitivity.Value?.Slope.Value, ccNorm.Value?.CcNorm.Value));
            findings.Show(unit, () =>
                Output("LN model", "Mean contrast in the field", models.Value.Ln, images, score.Value.LnR2)
            );
            findings.Show(unit, () =>
                Output(
                    "Spatial contrast model",
                    "Mean + w × spatial contrast",
                    models.Value.SpatialContrast,
                    images,
                    score.Value.ScR2
                )
            );
        }
        if (sensitivity.IsGood)
            findings.Show(unit, () => Pairs(sensitivity.Value));
        return score;
    }

    /// <summary>Compares the cells whose models explain something.</summary>
    public void ShowPopulation()
    {
        if (cells.Count < 2)
            return;
        findings.Show(
            new Figure(
                "Spatial contrast model against LN",
                "LN model (held-out R²)",
                "Spatial contrast model (held-out R²)",
                [Series.Points(cells.Select(cell => (cell.Score.LnR2.Value, cell.Score.ScR2.Value)))]
            )
            {
                Diagonal = true,
                Caption =
                    $"Spatial contrast improves the prediction in {cells.Count(cell => cell.Score.ScR2.Value > cell.Score.LnR2.Value)} "
                    + $"of {cells.Count} units.",
            }
        );
        var judged = cells
            .Where(cell => cell is { Sensitivity: not null, CcNorm: not null })
            .Select(cell => (cell.Sensitivity!.Value, cell.CcNorm!.Value))
            .ToList();
        if (judged.Count > 1)
        {
            findings.Show(
                new Figure(
                    "LN performance by sensitivity",
                    "Spatial contrast sensitivity (1/contrast)",
                    "LN model (CCnorm)",
                    [Series.Points(judged)]
                )
                {
                    Caption = "One point a unit.",
                }
            );
        }
    }

    private static object Numbers(ImageModel model, Estimate? weight) =>
        model.Parameters switch
        {
            [var logGain, var sharpness, var threshold] => new
            {
                ContrastWeight = weight,
                LogGain = logGain,
                Sharpness = sharpness,
                Threshold = threshold,
            },
            var p => new
            {
                ContrastWeight = weight,
                Baseline = p[0],
                OnHeight = p[1],
                OnSteepness = p[2],
                OnMidpoint = p[3],
                OffHeight = p[4],
                OffSteepness = p[5],
                OffMidpoint = p[6],
            },
        };

    private static Figure Pairs(SpatialContrastSensitivity found) =>
        new(
            "Pairs of images with the same mean",
            "Difference in spatial contrast",
            "Difference in response (share of largest)",
            [
                Series.Points(found.Pairs),
                Series.Curve(
                    x => found.Intercept + (found.Slope.Value * x),
                    found.Pairs.Min(pair => pair.Contrast),
                    found.Pairs.Max(pair => pair.Contrast),
                    colour: 1
                ),
            ]
        )
        {
            Caption = $"The slope, {found.Slope}, is the spatial contrast sensitivity.",
        };

    private Figure Output(string title, string drive, ImageModel model, ImageResponse[] images, Estimate r2)
    {
        var points = images.Select(image => (Drive: model.Drive(image.Features), image.Response)).ToList();
        var curve = Series.Curve(
            model.ResponseTo,
            points.Min(point => point.Drive),
            points.Max(point => point.Drive),
            colour: 1
        );
        return new Figure(title, drive, $"Response ({responseUnit})", [Series.Points(points), curve])
        {
            Caption = $"One point an image. Held-out R² is {r2}.",
        };
    }
}
