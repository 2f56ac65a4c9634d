using Rig.Models;
using Rig.Models.Images;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Figures of the LN and spatial contrast models of responses to flashed images.</summary>
internal static class ImageModelFigures
{
    /// <summary>One cell's responses against the mean contrast in its field, with the fitted output.</summary>
    public static Figure LnModel(ImageModel model, ImageResponse[] images, Estimate heldOutR2, string responseUnit) =>
        new("LN model", "Mean contrast in the field", $"Response ({responseUnit})", ResponsesByDrive(model, images))
        {
            Caption = ModelCaption(heldOutR2),
        };

    /// <summary>One cell's responses against the mean plus the weighted spatial contrast, with the output.</summary>
    public static Figure SpatialContrastModel(
        ImageModel model,
        ImageResponse[] images,
        Estimate heldOutR2,
        string responseUnit
    ) =>
        new(
            "Spatial contrast model",
            "Mean + w × spatial contrast",
            $"Response ({responseUnit})",
            ResponsesByDrive(model, images)
        )
        {
            Caption = ModelCaption(heldOutR2),
        };

    /// <summary>How one cell's response differs between images of like mean, with the fitted line.</summary>
    public static Figure Sensitivity(SpatialContrastSensitivity found)
    {
        var line = Series.Curve(
            contrastDifference => found.Intercept + (found.Slope.Value * contrastDifference),
            from: found.Pairs.Min(pair => pair.Contrast),
            to: found.Pairs.Max(pair => pair.Contrast),
            colour: 1
        );
        return new Figure(
            "Pairs of images with the same mean",
            "Difference in spatial contrast",
            "Difference in response (share of largest)",
            [Series.Points(found.Pairs), line]
        )
        {
            Caption = $"The slope, {found.Slope}, is the spatial contrast sensitivity.",
        };
    }

    /// <summary>The held-out R² of the spatial contrast model against that of the LN model, for each cell.</summary>
    public static Figure ScoresOfBothModels(IReadOnlyList<HeldOutImages> cellScores)
    {
        var points = cellScores.Select(score => (score.LnR2.Value, score.ScR2.Value));
        var improvedCount = cellScores.Count(score => score.ScR2.Value > score.LnR2.Value);
        return new Figure(
            "Spatial contrast model against LN",
            "LN model (held-out R²)",
            "Spatial contrast model (held-out R²)",
            [Series.Points(points)]
        )
        {
            Diagonal = true,
            Caption = $"Spatial contrast improves the prediction in {improvedCount} of {cellScores.Count} units.",
        };
    }

    /// <summary>Each cell's normalised correlation with the LN model, against its sensitivity.</summary>
    public static Figure LnPerformanceBySensitivity(IEnumerable<(double Sensitivity, double CcNorm)> cells) =>
        new(
            "LN performance by sensitivity",
            "Spatial contrast sensitivity (1/contrast)",
            "LN model (CCnorm)",
            [Series.Points(cells)]
        )
        {
            Caption = "One point a unit.",
        };

    /// <summary>The drive is the input to the model's output nonlinearity.</summary>
    private static Series[] ResponsesByDrive(ImageModel model, ImageResponse[] images)
    {
        var points = images.Select(image => (Drive: model.Drive(image.Features), image.Response)).ToList();
        var output = Series.Curve(
            model.ResponseTo,
            from: points.Min(point => point.Drive),
            to: points.Max(point => point.Drive),
            colour: 1
        );
        return [Series.Points(points), output];
    }

    private static string ModelCaption(Estimate heldOutR2) => $"One point an image. Held-out R² is {heldOutR2}.";
}
