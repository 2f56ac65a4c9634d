using System.Numerics;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>
/// The linear equivalent disc of Turner (2017): a uniform disc that a cell with a linear, Gaussian receptive field
/// cannot tell from another visual seen through the same circle.
/// </summary>
/// <remarks>
/// <para>
/// When the stimulus is compiled, each frame of the original is rendered on the CPU and clipped to the display's
/// range. The disc's contrast on that frame is the Gaussian-weighted mean of those pixels.
/// </para>
/// <para>
/// The disc takes its position, motion, timing and colour from the original, so set them there. Of the methods that
/// change a visual, only <c>At</c> has an effect on the disc itself.
/// </para>
/// </remarks>
/// <example>
/// <code>
/// var picture = new Picture(ImageFiles.Read("images/imk00152.iml"), umPerPixel: 6.6);
/// await rig.Present(picture.Within(diameterUm: 200).For(200.Ms()), tail: 800.Ms());
/// await rig.Present(new EquivalentDisc(picture, diameterUm: 200).For(200.Ms()), tail: 800.Ms());
/// </code>
/// </example>
public sealed record EquivalentDisc : Visual
{
    private const double DefaultSigmasPerDiameter = 4;

    private readonly Visual original;
    private readonly double diameterUm;
    private readonly double sigmaUm;

    /// <summary>Makes the disc that is equivalent to a visual.</summary>
    /// <param name="original">The visual to average. The circle replaces any outline that it has.</param>
    /// <param name="diameterUm">The diameter of the circle, and so of the disc, in µm.</param>
    /// <param name="sigmaUm">
    /// The SD of the Gaussian weights in µm; by default a quarter of the diameter, which puts the edge at 2σ.
    /// </param>
    public EquivalentDisc(Visual original, double diameterUm, double? sigmaUm = null)
    {
        this.original = original;
        this.diameterUm = diameterUm;
        this.sigmaUm = sigmaUm ?? diameterUm / DefaultSigmasPerDiameter;
    }

    internal override IReadOnlyList<Layer> ToLayers(SceneBuilder builder, LayerContext context)
    {
        var placed = Position is { } position ? original.At(position) : original;
        var layers = placed.Within(diameterUm).ToLayers(builder, context);
        if (layers.Count != 1)
            throw builder.Error($"an equivalent disc needs a visual of one part, and this one has {layers.Count}");

        var originalLayer = layers[0];
        var disc = originalLayer with
        {
            Pattern = new UniformPattern(),
            Contrast = Track.Constant(1),
            Opacity = Track.Constant(1),
        };
        return [disc with { Contrast = MeanContrasts(originalLayer, disc, builder) }];
    }

    /// <summary>A scene of this layer alone, with the same contrast on every channel.</summary>
    private static PreparedScene PrepareInGrey(Layer layer, SceneBuilder builder)
    {
        var grey = layer with { Colour = [.. layer.Colour.Select(_ => Track.Constant(1))] };
        var scene = new Scene(layer.EndFrame, Background: 1, [grey]);
        return new PreparedScene(scene, builder.Screen, hash => builder.Images[hash]);
    }

    private Track MeanContrasts(Layer originalLayer, Layer disc, SceneBuilder builder)
    {
        var originalScene = PrepareInGrey(originalLayer, builder);
        var discScene = PrepareInGrey(disc, builder);
        var frames = originalLayer.EndFrame - originalLayer.StartFrame;

        // A track needs a value even if its layer is never shown.
        var contrasts = new float[Math.Max(1, frames)];
        for (var frame = 0; frame < frames; frame++)
        {
            var sceneFrame = originalLayer.StartFrame + frame;
            discScene.Seek(sceneFrame, live: default);
            var hasChanged = originalScene.Seek(sceneFrame, live: default);
            contrasts[frame] = hasChanged ? WeightedMean(originalScene, discScene, builder) : contrasts[frame - 1];
        }

        return new Track(contrasts);
    }

    private float WeightedMean(PreparedScene originalScene, PreparedScene discScene, SceneBuilder builder)
    {
        var disc = discScene.Visible[0];
        var bounds = disc.Bounds;
        var sigmaPx = sigmaUm / builder.Screen.UmPerPx;
        var maxContrast = (1 / builder.Background) - 1;

        var weightedContrast = 0.0;
        var weightedArea = 0.0;
        for (var row = bounds.Top; row < bounds.Top + bounds.Height; row++)
        {
            for (var column = bounds.Left; column < bounds.Left + bounds.Width; column++)
            {
                var pixelCentre = new Vector3(column + 0.5f, row + 0.5f, 1);
                var offsetPx = new Vector2(Vector3.Dot(disc.ToX, pixelCentre), Vector3.Dot(disc.ToY, pixelCentre));
                var weight = Math.Exp(-offsetPx.LengthSquared() / (2 * sigmaPx * sigmaPx));

                // The disc has a contrast of 1, so its value is the share of the pixel that lies inside the circle.
                var coverage = ReferenceRasteriser.ContrastAt(discScene, column, row).Y;
                var contrast = ReferenceRasteriser.ContrastAt(originalScene, column, row).Y;
                weightedContrast += weight * Math.Clamp(contrast, -1, maxContrast);
                weightedArea += weight * coverage;
            }
        }

        return weightedArea > 0 ? (float)(weightedContrast / weightedArea) : 0;
    }
}
