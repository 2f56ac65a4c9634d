using Rig.Core;
using Rig.Core.Generators;
using Rig.Models.Images;
using Rig.Recordings.Figures;
using Rig.Stimuli.Images;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Analyses;

/// <summary>A place in an image, and what a cell's models predict for it.</summary>
internal sealed record Patch(PatchLibrary.Entry Source, int Column, int Row, PatchPrediction Prediction)
{
    /// <summary>How much more the subunit model answers than the linear one.</summary>
    public double Difference => Prediction.Subunit - Prediction.LinearNonlinear;

    public override string ToString() => $"{Source.Image.Name} at column {Column}, row {Row}";
}

/// <summary>Images in contrast, from which patches are drawn and shown.</summary>
internal sealed class PatchLibrary(
    IEnumerable<LinearImage> images,
    Func<LinearImage, ImageContrast> scale,
    double umPerPixel
)
{
    private readonly Entry[] entries =
    [
        .. images.Select(image => new Entry(image, scale(image), scale(image).Apply(image))),
    ];

    public double UmPerPixel => umPerPixel;

    /// <summary>Random patches with the model's predictions.</summary>
    public IEnumerable<Patch> Draw(PatchModel model, int count, SeededRandom random)
    {
        // With no image large enough, the first is left to say so.
        var large = entries
            .Where(entry => Math.Min(entry.Image.Width, entry.Image.Height) > 2 * model.RadiusPixels)
            .DefaultIfEmpty(entries[0])
            .ToArray();
        for (var i = 0; i < count; i++)
        {
            var entry = large[i % large.Length];
            var (column, row) = entry.Image.RandomPlace(model.RadiusPixels, random);
            yield return new Patch(
                entry,
                column,
                row,
                model.Predict(entry.Contrast, entry.Image.Width, entry.Image.Height, column, row)
            );
        }
    }

    public Visual Show(Patch patch, double apertureUm) =>
        new Picture(patch.Source.Image, umPerPixel)
        {
            Scaling = patch.Source.Scaling,
            Column = patch.Column + 0.5,
            Row = patch.Row + 0.5,
        }.Within(apertureUm);

    /// <summary>The SD of a patch's contrast, weighted by a Gaussian whose 2σ contour is the aperture.</summary>
    public double SpatialContrast(Patch patch, double apertureUm)
    {
        var radius = (int)(apertureUm / 2 / umPerPixel);
        double squares = 0,
            total = 0;
        for (var down = -radius; down <= radius; down++)
        {
            var half = (int)Math.Sqrt((radius * radius) - (down * down));
            for (var right = -half; right <= half; right++)
            {
                var weight = Math.Exp(-2.0 * ((right * right) + (down * down)) / Math.Max(1, radius * radius));
                var excess =
                    patch.Source.Contrast[((patch.Row + down) * patch.Source.Image.Width) + patch.Column + right]
                    - patch.Prediction.DiscContrast;
                (squares, total) = (squares + (weight * excess * excess), total + weight);
            }
        }
        return Math.Sqrt(squares / total);
    }

    public HeatMap Map(Patch patch, double apertureUm, PointUm centre)
    {
        var radius = (int)(apertureUm / 2 / umPerPixel);
        var offsets = Enumerable.Range(-radius, (2 * radius) + 1).ToList();
        float Contrast(int right, int up) =>
            double.Hypot(right, up) > radius
                ? 0
                : patch.Source.Contrast[((patch.Row - up) * patch.Source.Image.Width) + patch.Column + right];
        return Charts.Map(
            [.. offsets.SelectMany(up => offsets.Select(right => Contrast(right, up)))],
            offsets.Count,
            umPerPixel,
            centre,
            diverging: false
        );
    }

    internal sealed record Entry(LinearImage Image, ImageContrast Scaling, float[] Contrast);
}
