using System.Runtime.InteropServices;
using Rig.Models;
using Rig.Models.Classes;
using Rig.Models.Fields;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;
using Rig.Stimuli.Noise;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>Builds every unit's spike-triggered average as checkerboard noise is shown, and fits receptive fields to them.</summary>
internal sealed class FieldMapper
{
    // Wide enough for the surround.
    private const double FocusSigmas = 6;

    private readonly NoisePattern pattern;
    private readonly int startFrame;
    private readonly int endFrame;
    private readonly double updateSeconds;
    private readonly NoiseSequence noise;
    private readonly SpikeTriggeredAverages averages;
    private readonly List<int> unitsOfUpdate = [];
    private readonly Dictionary<int, Fit<ReceptiveField>> fits = [];
    private readonly Dictionary<int, Fit<ParametricField>> parametricFits = [];
    private readonly HashSet<int> focused = [];

    /// <param name="scene">Its first layer is the noise.</param>
    public FieldMapper(Scene scene, Screen screen, double windowSeconds)
    {
        var layer = scene.Layers[0];
        (pattern, startFrame, endFrame) = ((NoisePattern)layer.Pattern, layer.StartFrame, layer.EndFrame);
        (noise, updateSeconds) = (new NoiseSequence(pattern), pattern.Hold / screen.FrameHz);
        var grid = new CheckGrid(
            pattern.Columns,
            pattern.Rows,
            pattern.CellUm,
            PreparedScene.DrawnPosition(layer, screen)
        );
        averages = new SpikeTriggeredAverages(
            grid,
            Math.Max(2, (int)Math.Round(windowSeconds / updateSeconds)),
            pattern.Distribution == NoiseDistribution.Binary
        );
    }

    public double Seconds => averages.Frames * updateSeconds;

    public IReadOnlyDictionary<int, Fit<ReceptiveField>> Fits => fits;

    /// <summary>Takes the next stretch of the epoch.</summary>
    public void Add(Trial stretch)
    {
        var next = 0;
        for (
            var frame = stretch.FirstFrame;
            frame < Math.Min(endFrame, stretch.FirstFrame + stretch.FrameCount);
            frame++
        )
        {
            var endSample = stretch.OnsetSample + (stretch.FrameSeconds(frame + 1) * stretch.SampleRateHz);
            for (; next < stretch.Spikes.Count && stretch.Spikes[next].Sample < endSample; next++)
            {
                if (frame >= startFrame && stretch.Spikes[next].Unit >= 0)
                    unitsOfUpdate.Add(stretch.Spikes[next].Unit);
            }
            if (frame < startFrame || (frame - startFrame + 1) % pattern.Hold != 0)
                continue;
            // A frozen block is the same few frames over and over, which would print themselves on the average.
            var update = (frame - startFrame) / pattern.Hold;
            if (!pattern.Locate(update).Frozen)
                averages.AddFrame(noise.At(update), CollectionsMarshal.AsSpan(unitsOfUpdate));
            unitsOfUpdate.Clear();
        }
    }

    /// <summary>Fits these units again, each from its last solution.</summary>
    public void Refit(IEnumerable<int> units, CancellationToken cancel)
    {
        foreach (var unit in units)
        {
            var fit = fits[unit] = ReceptiveFields.Fit(
                averages.Get(unit),
                updateSeconds,
                fits.GetValueOrDefault(unit)?.Value,
                cancel
            );
            // Once a field is certain, the rest of the display need not be averaged for it.
            if (fit is { IsGood: true, Value: { PeakZ: > 10 } field } && focused.Add(unit))
                averages.Focus(unit, field.Centre, (FocusSigmas * field.Shape.SigmaMajorUm) + (2 * pattern.CellUm));
        }
    }

    /// <summary>The last fit of these units, with what is too slow or too fickle to repeat along the way: surrounds, filters and classes.</summary>
    public Findings Conclude(IReadOnlyList<int> units, int classes, CancellationToken cancel)
    {
        Refit(units, cancel);
        var good = units.Where(unit => fits[unit].IsGood).Order().ToList();
        foreach (var unit in good)
            parametricFits[unit] = ParametricField.Of(averages.Get(unit), fits[unit].Value!, cancel);
        var findings = Findings();
        var sorted = FieldClasses.Of(good.ConvertAll(unit => fits[unit].Value!), classes, cancel);
        foreach (var (index, unit) in good.Index())
        {
            findings.Add("parametric-field", unit, parametricFits[unit]);
            if (good.Count > 1)
                findings.Add(
                    "field-class",
                    unit,
                    new Fit<FieldClass>(sorted.Verdict, sorted.Value?.Members[index], sorted.Reason)
                );
        }
        if (sorted.IsGood)
            findings.Show(Classes(sorted.Value));
        return findings;
    }

    public Findings Findings()
    {
        var findings = new Findings();
        var good = fits.Where(fit => fit.Value.IsGood)
            .OrderBy(fit => fit.Key)
            .Select(fit => (Unit: fit.Key, Field: fit.Value.Value!))
            .ToList();
        if (good.Count > 0)
            findings.Show(Mosaic(good));
        foreach (var (unit, fit) in fits.OrderBy(fit => fit.Key))
        {
            findings.Add(FitRecord.ReceptiveFieldModel, unit, fit, field => new
            {
                XUm = field.Centre.X,
                YUm = field.Centre.Y,
                field.CentreErrorUm,
                field.DiameterUm,
                field.Shape.SigmaMajorUm,
                field.Shape.SigmaMinorUm,
                field.Shape.AngleDeg,
                On = field.Polarity == Polarity.On,
                PeakLagMs = 1000 * field.PeakLagSeconds,
                field.PeakZ,
            });
        }
        foreach (var (unit, field) in good)
        {
            findings.Show(unit, () => InSpace(field));
            findings.Show(unit, () => InTime(field, parametricFits.GetValueOrDefault(unit)?.Value));
        }
        return findings;
    }

    private static Figure InTime(ReceptiveField field, ParametricField? model)
    {
        var points = field
            .TimeCourse.Select((value, lag) => (Ms: 1000 * lag * field.FrameSeconds, Value: (double)value))
            .ToList();
        var figure = new Figure(
            "Spike-triggered average in time",
            "Time before the spike (ms)",
            "Mean contrast at the centre",
            Charts.Means(points)
        );
        if (model is null)
            return figure;
        // The model's amplitude is the centre's alone, while the points have the surround taken off.
        var scale =
            field.TimeCourse.Zip(model.TimeCourse, (seen, fitted) => seen * fitted).Sum()
            / model.TimeCourse.Sum(fitted => fitted * fitted);
        return figure with
        {
            Series =
            [
                Series.Line(
                    points.Zip(model.TimeCourse, (point, fitted) => (point.Ms, (double)scale * fitted)),
                    "Two low-pass filters",
                    1
                ),
                Series.Points(points, "Average"),
            ],
        };
    }

    private static Figure Classes(FieldClasses classes) =>
        new(
            "Classes by size and kinetics",
            "Field diameter (µm)",
            "Slowness (first principal component)",
            [
                .. classes
                    .Members.GroupBy(member => member.Class)
                    .OrderBy(group => group.Key)
                    .Select(group =>
                        Series.Points(
                            group.Select(member => (member.DiameterUm, member.Kinetics)),
                            $"Class {group.Key}",
                            group.Key
                        )
                    ),
            ]
        )
        {
            Caption =
                $"One point a unit. The classes, found by k-means, explain {100 * classes.ExplainedShare:0}% of the variance.",
        };

    private static Figure InSpace(ReceptiveField field) =>
        new(
            "Spike-triggered average in space",
            "x (µm)",
            "y (µm)",
            [Series.Line(Charts.Outline(field.Shape), colour: -1)]
        )
        {
            Map = Charts.Map(
                [.. field.Map.Select(value => field.Polarity == Polarity.On ? value : -value)],
                field.MapGrid.Columns,
                field.MapGrid.CheckUm,
                field.MapGrid.Centre,
                diverging: true
            ),
            EqualScales = true,
            Caption = "Red is light and blue is dark. The outline is the fit's 2σ contour.",
        };

    private static Figure Mosaic(List<(int Unit, ReceptiveField Field)> fields)
    {
        Series Outlines(Polarity polarity, int colour) =>
            Series.Line(
                fields.Where(f => f.Field.Polarity == polarity).SelectMany(f => Charts.Outline(f.Field.Shape)),
                polarity.ToString().ToUpperInvariant(),
                colour
            );
        var named = fields.Count <= Analyses.Findings.MostUnitsDrawn ? fields : [];
        var names = Series.Of(
            SeriesKind.Texts,
            named.Select(f => (f.Field.Centre.X, f.Field.Centre.Y)),
            colour: -1
        ) with
        {
            Texts = [.. named.Select(f => $"{f.Unit}")],
        };
        return new Figure(
            "Receptive-field mosaic",
            "x (µm)",
            "y (µm)",
            [Outlines(Polarity.On, 1), Outlines(Polarity.Off, 0), names]
        )
        {
            EqualScales = true,
            Caption = $"2σ contours of {fields.Count} fields.",
        };
    }
}
