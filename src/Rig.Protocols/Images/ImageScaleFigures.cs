using Rig.Models.Images;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Figures of the spatial scale on which cells see the detail in flashed images.</summary>
internal static class ImageScaleFigures
{
    private const int Grey = -1;

    /// <summary>The spatial contrast model's score at each scale of smoothing, with the LN model's as a line.</summary>
    public static Figure Smoothing(SmoothingScale found)
    {
        var largestScaleUm = found.Curve[^1].ScaleUm;
        var scores = Charts.Means(found.Curve, "Spatial contrast");
        var lnScore = Series.Line([(0, found.LnR2), (largestScaleUm, found.LnR2)], "LN", Grey);
        return new Figure("Prediction by smoothing", "Smoothing, 3σ (µm)", "Held-out R²", [.. scores, lnScore])
        {
            Caption = $"The best scale is {found.ScaleUm.Value:0} ± {found.ScaleUm.StandardError:0} µm.",
        };
    }

    /// <summary>How alike the responses to blurred and sharp images are at each blur, with the fitted curve.</summary>
    public static Figure Blur(BlurScale found)
    {
        var measured = Series.Points(found.Curve);
        var fitted = Series.Curve(found.Logistic, from: 0, to: found.Curve[^1].ScaleUm, colour: 1);
        return new Figure(
            "Blurred against sharp images",
            "Blur, 2σ diameter (µm)",
            "Likeness of responses (R²)",
            [measured, fitted]
        )
        {
            Caption =
                $"The midpoint is {found.ScaleUm.Value:0} ± {found.ScaleUm.StandardError:0} µm. "
                + "At 0, odd trials are compared with even ones.",
        };
    }

    /// <summary>Each unit's scale against the diameter of its receptive field.</summary>
    public static Figure AgainstFieldDiameter(
        string title,
        string scaleLabel,
        IEnumerable<(double DiameterUm, double ScaleUm, double ErrorUm)> points
    ) =>
        new(title, "Field diameter (µm)", scaleLabel, [Series.WithErrors(points)])
        {
            Caption = "One point a unit. Bars are standard errors.",
        };
}
