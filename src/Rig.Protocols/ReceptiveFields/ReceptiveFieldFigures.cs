using Rig.Models.Classes;
using Rig.Models.Fields;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Figures of the receptive fields that noise has mapped.</summary>
internal static class ReceptiveFieldFigures
{
    private const int Grey = -1;
    private const int OffColour = 0;
    private const int OnColour = 1;

    /// <summary>One unit's spike-triggered average as a map, with the outline of the fitted Gaussian.</summary>
    public static Figure InSpace(ReceptiveField field)
    {
        // The field's own map has a positive centre for either polarity.
        var contrasts = Array.ConvertAll(field.Map, value => field.Polarity == Polarity.On ? value : -value);
        var grid = field.MapGrid;
        var outline = Series.Line(Charts.Outline(field.Shape), colour: Grey);

        return new Figure("Spike-triggered average in space", "x (µm)", "y (µm)", [outline])
        {
            Map = Charts.Map(contrasts, grid.Columns, grid.CheckUm, grid.Centre, diverging: true),
            EqualScales = true,
            Caption = "Red is light and blue is dark. The outline is the fit's 2σ contour.",
        };
    }

    /// <summary>One unit's spike-triggered average at its centre, against the time before the spike.</summary>
    /// <param name="field">The unit's field.</param>
    /// <param name="model">The fitted filter to draw through the points. With null, a line joins them.</param>
    public static Figure InTime(ReceptiveField field, ParametricField? model)
    {
        var points = new List<(double LagMs, double Contrast)>();
        foreach (var (lag, contrast) in field.TimeCourse.Index())
            points.Add((1000 * lag * field.FrameSeconds, contrast));

        var series = model is null
            ? Charts.Means(points)
            : [FittedFilter(field, model), Series.Points(points, "Average")];
        return new Figure(
            "Spike-triggered average in time",
            "Time before the spike (ms)",
            "Mean contrast at the centre",
            series
        );
    }

    /// <summary>The outlines of all the fields, with the units' ids unless there are too many to read.</summary>
    public static Figure Mosaic(List<(int Unit, ReceptiveField Field)> fields)
    {
        var idPositions = new List<(double X, double Y)>();
        var ids = new List<string>();
        if (fields.Count <= Findings.MostUnitsDrawn)
        {
            foreach (var (unit, field) in fields)
            {
                idPositions.Add((field.Centre.X, field.Centre.Y));
                ids.Add($"{unit}");
            }
        }

        var labels = Series.Of(SeriesKind.Texts, idPositions, colour: Grey) with { Texts = ids };
        var onOutlines = Series.Line(Outlines(fields, Polarity.On), "ON", OnColour);
        var offOutlines = Series.Line(Outlines(fields, Polarity.Off), "OFF", OffColour);
        return new Figure("Receptive-field mosaic", "x (µm)", "y (µm)", [onOutlines, offOutlines, labels])
        {
            EqualScales = true,
            Caption = $"2σ contours of {fields.Count} fields.",
        };
    }

    /// <summary>Each unit's kinetics against its size, with one colour for each class.</summary>
    public static Figure Classes(FieldClasses classes)
    {
        var series = new List<Series>();
        foreach (var members in classes.Members.GroupBy(member => member.Class).OrderBy(group => group.Key))
        {
            var points = members.Select(member => (member.DiameterUm, member.Kinetics));
            series.Add(Series.Points(points, $"Class {members.Key}", colour: members.Key));
        }

        var explainedPercent = 100 * classes.ExplainedShare;
        return new Figure(
            "Classes by size and kinetics",
            "Field diameter (µm)",
            "Slowness (first principal component)",
            series
        )
        {
            Caption =
                $"One point a unit. The classes, found by k-means, explain {explainedPercent:0}% of the variance.",
        };
    }

    private static Series FittedFilter(ReceptiveField field, ParametricField model)
    {
        // The model's amplitude is that of the centre alone, while the surround has lowered the measured one. So the
        // filter is scaled to the measurement by least squares.
        var overlap = field.TimeCourse.Zip(model.TimeCourse, (measured, fitted) => measured * fitted).Sum();
        var power = model.TimeCourse.Sum(fitted => fitted * fitted);
        double scale = overlap / power;

        var points = new List<(double LagMs, double Contrast)>();
        foreach (var (lag, fitted) in model.TimeCourse.Take(field.TimeCourse.Length).Index())
            points.Add((1000 * lag * field.FrameSeconds, scale * fitted));
        return Series.Line(points, "Two low-pass filters", colour: 1);
    }

    private static IEnumerable<(double X, double Y)> Outlines(
        List<(int Unit, ReceptiveField Field)> fields,
        Polarity polarity
    )
    {
        var matching = fields.Where(mapped => mapped.Field.Polarity == polarity);
        return matching.SelectMany(mapped => Charts.Outline(mapped.Field.Shape));
    }
}
