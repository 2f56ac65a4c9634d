using Rig.Core;
using Rig.Experiments.Protocols;
using Rig.Models.Fields;
using Rig.Models.Images;
using Rig.Recordings.Figures;
using Rig.Stimuli.Images;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>The analyses of whole flashed images, sharp and blurred.</summary>
internal sealed class FlashedImageAnalysis(TrialSet set, ImageConvention convention, double countMs)
{
    private static readonly double[] SmoothingScalesUm = [0, 15, 30, 60, 90, 120, 150, 195];

    private readonly Findings findings = new();
    private readonly Dictionary<(int Unit, PixelGrid Grid), FieldWeights?> weights = [];
    private readonly string responseUnit = set.Trials[0].ResponseUnitOf(set.Units.Count > 0 ? set.Units[0] : null);

    /// <param name="repeats">Smoothing every image takes seconds, so it waits until half of these are done.</param>
    public Findings Sharp(int repeats)
    {
        var images = ByImage(set.Trials);
        var smooths =
            convention == ImageConvention.Liu
            && images.Count >= ImageModels.FewestImages
            && images.All(image => 2 * image.Count >= repeats);
        var features = Features(images, smooths ? SmoothingScalesUm : [0]);
        AddModels(images, features);
        foreach (var (unit, byScale) in smooths ? features : [])
        {
            var responses = ImageModelFindings.Responses(byScale[0], Responses(images, unit));
            var fit = SmoothingScale.Of(
                responses,
                SmoothingScalesUm,
                [.. byScale.Select(own => Array.ConvertAll(own, image => image.SpatialContrast))],
                set.Cancel
            );
            findings.Add("smoothing-scale", unit, fit, found => new
            {
                found.ScaleUm,
                BestR2 = found.Curve.Max(point => point.R2),
            });
            if (fit.IsGood)
                findings.Show(unit, () => Smoothing(fit.Value));
        }
        ShowAgainstDiameter<SmoothingScale>("Best smoothing by field size", "Best smoothing, 3σ (µm)", found =>
            found.ScaleUm
        );
        return findings;
    }

    public Findings Blurred()
    {
        var byBlur = set.Trials.ToLookup(trial => trial.Condition("blur_um"));
        var sharp = ByImage(byBlur[0]);
        AddModels(sharp, Features(sharp, [0]));
        var levels = byBlur
            .Where(level => level.Key > 0)
            .Select(level => (ScaleUm: level.Key, Trials: level.ToLookup(Index)))
            .ToList();
        var complete = sharp.Where(image => levels.All(level => level.Trials.Contains(Index(image[0])))).ToList();
        foreach (var unit in set.Units)
        {
            double[] Means(ILookup<double, Trial> trials) =>
                [.. complete.Select(image => trials[Index(image[0])].Average(trial => Response(trial, unit)))];
            var fit = BlurScale.Of(
                Responses(complete, unit),
                [.. levels.Select(level => (level.ScaleUm, Means(level.Trials)))],
                set.Cancel
            );
            findings.Add("blur-scale", unit, fit);
            if (fit.IsGood)
                findings.Show(unit, () => Blur(fit.Value));
        }
        ShowAgainstDiameter<BlurScale>("Blur scale by field size", "Blur scale (µm)", found => found.ScaleUm);
        return findings;
    }

    private static double Index(Trial trial) => trial.Condition("image");

    private static List<List<Trial>> ByImage(IEnumerable<Trial> trials) =>
        [.. trials.GroupBy(Index).OrderBy(image => image.Key).Select(image => image.ToList())];

    private static Figure Smoothing(SmoothingScale found) =>
        new(
            "Prediction by smoothing",
            "Smoothing, 3σ (µm)",
            "Held-out R²",
            [
                .. Charts.Means(found.Curve, "Spatial contrast"),
                Series.Line([(0, found.LnR2), (found.Curve[^1].ScaleUm, found.LnR2)], "LN", -1),
            ]
        )
        {
            Caption = $"The best scale is {found.ScaleUm.Value:0} ± {found.ScaleUm.StandardError:0} µm.",
        };

    private static Figure Blur(BlurScale found) =>
        new(
            "Blurred against sharp images",
            "Blur, 2σ diameter (µm)",
            "Likeness of responses (R²)",
            [Series.Points(found.Curve), Series.Curve(found.Logistic, 0, found.Curve[^1].ScaleUm, colour: 1)]
        )
        {
            Caption =
                $"The midpoint is {found.ScaleUm.Value:0} ± {found.ScaleUm.StandardError:0} µm. At 0, odd trials are compared with even ones.",
        };

    private double Response(Trial trial, int unit) =>
        trial.Response(0.Ms(), Math.Min(countMs, 1000 * trial.EndSeconds).Ms(), unit);

    private List<double[]> Responses(List<List<Trial>> images, int unit) =>
        images.ConvertAll(image => image.Select(trial => Response(trial, unit)).ToArray());

    private void AddModels(List<List<Trial>> images, Dictionary<int, ImageFeatures[][]> features)
    {
        var models = new ImageModelFindings(findings, convention, responseUnit);
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            models.Add(
                unit,
                features.GetValueOrDefault(unit)?[0],
                Responses(images, unit),
                set.Known.Of<ImageModelPair>(unit),
                set.Cancel
            );
        }
        models.ShowPopulation();
        foreach (var unit in set.Units.Take(Findings.MostUnitsDrawn))
        {
            foreach (var figure in TrialOverview.Responses(set.Trials, unit, []))
                findings.Show(unit, () => figure);
        }
    }

    /// <summary>By unit, scale and image, for the units whose fields lie on every image.</summary>
    private Dictionary<int, ImageFeatures[][]> Features(List<List<Trial>> images, double[] scalesUm)
    {
        var features = set
            .Units.Where(unit => set.Known.Of<ReceptiveField>(unit) is not null)
            .ToDictionary(unit => unit, _ => Array.ConvertAll(scalesUm, _ => new ImageFeatures[images.Count]));
        for (var i = 0; i < images.Count && features.Count > 0; i++)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var layer = images[i][0].Epoch.Scene.Layers[0];
            var pattern = (ImagePattern)layer.Pattern;
            var image = set.Image(pattern.Hash);
            var grid = new PixelGrid(
                image.Width,
                image.Height,
                pattern.UmPerPixel,
                new(layer.XUm.At(0), layer.YUm.At(0))
            );
            for (var scale = 0; scale < scalesUm.Length; scale++)
            {
                // Variances add, so each blur builds on the last with a shorter kernel.
                if (scale > 0)
                    image = image.Blurred(
                        Math.Sqrt(Math.Pow(scalesUm[scale], 2) - Math.Pow(scalesUm[scale - 1], 2)) / 3 / grid.UmPerPixel
                    );
                foreach (var (unit, own) in features.ToList())
                {
                    if (Weights(unit, grid) is { } field)
                        own[scale][i] = field.Features(image.Frame());
                    else
                        features.Remove(unit);
                }
            }
        }
        return features;
    }

    private FieldWeights? Weights(int unit, PixelGrid grid)
    {
        if (weights.TryGetValue((unit, grid), out var known))
            return known;
        var (field, whole) = (set.Known.Of<ReceptiveField>(unit)!, set.Known.Of<ParametricField>(unit));
        return weights[(unit, grid)] =
            convention == ImageConvention.Liu
                ? FieldWeights.Liu(field.Shape, grid)
                : FieldWeights.Karamanlis(
                    whole?.Shape ?? field.Shape,
                    grid,
                    whole?.SurroundStrength?.Value ?? 0,
                    whole?.SurroundScale?.Value ?? 1
                );
    }

    private void ShowAgainstDiameter<T>(string title, string label, Func<T, Models.Estimate> scale)
        where T : class
    {
        var points = (
            from unit in set.Units
            let found = findings.Of<T>(unit)
            let receptive = set.Known.Of<ReceptiveField>(unit)
            where found is not null && receptive is not null
            select (receptive.DiameterUm.Value, scale(found).Value, scale(found).StandardError)
        ).ToList();
        if (points.Count > 1)
            findings.Show(
                new Figure(title, "Field diameter (µm)", label, [Series.WithErrors(points)])
                {
                    Caption = "One point a unit. Bars are standard errors.",
                }
            );
    }
}
