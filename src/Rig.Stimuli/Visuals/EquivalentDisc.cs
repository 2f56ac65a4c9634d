using System.Numerics;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>
/// A uniform disc that a linear cell cannot tell from another visual seen through the same circle (Turner 2017).
/// On each frame its contrast is the Gaussian-weighted mean of the very pixels that the other would light.
/// </summary>
public sealed record EquivalentDisc : Visual
{
    private readonly (Visual Original, double DiameterUm, double SigmaUm) source;

    /// <param name="original">Gives the disc its position and timing too.</param>
    /// <param name="sigmaUm">By default a quarter of the diameter, which puts the edge at 2σ.</param>
    public EquivalentDisc(Visual original, double diameterUm, double? sigmaUm = null)
        : base(1) => source = (original, diameterUm, sigmaUm ?? diameterUm / 4);

    internal override Layer ToLayer(SceneBuilder scene, int onsetFrame, int stimulusFrames)
    {
        var original = Placed(source.Original).Within(source.DiameterUm).ToLayer(scene, onsetFrame, stimulusFrames);
        var disc = original with
        {
            Pattern = new UniformPattern(),
            Contrast = Track.Constant(1),
            Opacity = Track.Constant(1),
        };
        PreparedScene Prepare(Layer layer) =>
            new(
                new Scene(
                    layer.EndFrame,
                    1,
                    [layer with { Colour = [.. layer.Colour.Select(_ => Track.Constant(1))] }]
                ),
                scene.Screen,
                hash => scene.Images[hash]
            );
        PreparedScene picture = Prepare(original),
            outline = Prepare(disc);
        var contrasts = new float[Math.Max(1, original.EndFrame - original.StartFrame)];
        for (var frame = 0; frame < original.EndFrame - original.StartFrame; frame++)
        {
            outline.Seek(original.StartFrame + frame, default);
            contrasts[frame] = picture.Seek(original.StartFrame + frame, default)
                ? WeightedMean(picture, outline, scene)
                : contrasts[frame - 1];
        }
        return disc with { Contrast = new Track(contrasts) };
    }

    private float WeightedMean(PreparedScene picture, PreparedScene outline, SceneBuilder scene)
    {
        var (layer, sigmaPx) = (outline.Visible[0], source.SigmaUm / scene.Screen.UmPerPx);
        double light = 0,
            area = 0,
            ceiling = (1 / scene.Background) - 1;
        for (var i = 0; i < layer.Bounds.Area; i++)
        {
            var (column, row) = (
                layer.Bounds.Left + (i % layer.Bounds.Width),
                layer.Bounds.Top + (i / layer.Bounds.Width)
            );
            var pixel = new Vector3(column + 0.5f, row + 0.5f, 1);
            var weight = Math.Exp(
                -new Vector2(Vector3.Dot(layer.ToX, pixel), Vector3.Dot(layer.ToY, pixel)).LengthSquared()
                    / (2 * sigmaPx * sigmaPx)
            );
            light += weight * Math.Clamp(ReferenceRasteriser.ContrastAt(picture, column, row).Y, -1, ceiling);
            area += weight * ReferenceRasteriser.ContrastAt(outline, column, row).Y;
        }
        return area > 0 ? (float)(light / area) : 0;
    }
}
