using Rig.Core;
using Rig.Experiments.Protocols;
using Rig.Models.Fields;
using Rig.Models.Images;
using Rig.Stimuli.Images;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>Works out the mean and the spatial contrast of flashed images within each unit's receptive field.</summary>
/// <remarks>
/// Each image and its place on the retina are read back from a trial's scene, so this works on a recording too.
/// Smoothing is the slow part, so an image is smoothed once at each scale and then measured for all the units. A
/// field's weights depend only on the image's size and place, so they are kept from one image to the next.
/// </remarks>
/// <param name="set">Gives the units, their receptive fields and the images.</param>
/// <param name="convention">The study whose definitions of the features are used.</param>
internal sealed class ImageFeatureReader(TrialSet set, ImageConvention convention)
{
    // Liu et al. give a smoothing scale as 3σ of the Gaussian.
    private const double SigmasPerScale = 3;

    private readonly Dictionary<(int Unit, PixelGrid Grid), FieldWeights?> cachedWeights = [];

    /// <summary>The features by unit, for those units whose receptive field lies on every image.</summary>
    /// <param name="trials">One trial of each image.</param>
    /// <param name="scalesUm">The scales of smoothing, rising from 0.</param>
    public Dictionary<int, UnitFeatures> Read(List<Trial> trials, double[] scalesUm)
    {
        var featuresByUnit = new Dictionary<int, UnitFeatures>();
        var mappedUnits = set.Units.Where(unit => set.Known.Of<ReceptiveField>(unit) is not null);
        foreach (var unit in mappedUnits)
        {
            var byScale = Array.ConvertAll(scalesUm, _ => new ImageFeatures[trials.Count]);
            featuresByUnit.Add(unit, new UnitFeatures(byScale));
        }

        for (var imageIndex = 0; imageIndex < trials.Count && featuresByUnit.Count > 0; imageIndex++)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var (image, grid) = ImageShownIn(trials[imageIndex]);
            for (var scale = 0; scale < scalesUm.Length; scale++)
            {
                if (scale > 0)
                    image = SmoothFurther(image, scalesUm[scale - 1], scalesUm[scale], grid.UmPerPixel);

                foreach (var (unit, features) in featuresByUnit.ToList())
                {
                    if (WeightsOf(unit, grid) is { } weights)
                        features.ByScale[scale][imageIndex] = weights.Features(image.Frame());
                    else
                        featuresByUnit.Remove(unit);
                }
            }
        }
        return featuresByUnit;
    }

    /// <summary>Gaussians' variances add, so each scale can build on the last with a short kernel.</summary>
    private static LinearImage SmoothFurther(LinearImage image, double fromScaleUm, double toScaleUm, double umPerPixel)
    {
        var extraScaleUm = Math.Sqrt(Math.Pow(toScaleUm, 2) - Math.Pow(fromScaleUm, 2));
        var sigmaPx = extraScaleUm / SigmasPerScale / umPerPixel;
        return image.Blurred(sigmaPx);
    }

    private (LinearImage Image, PixelGrid Grid) ImageShownIn(Trial trial)
    {
        var layer = trial.Epoch.Scene.Layers[0];
        var pattern = (ImagePattern)layer.Pattern;
        var image = set.Image(pattern.Hash);
        var centre = new PointUm(layer.XUm.At(frame: 0), layer.YUm.At(frame: 0)) + trial.MovedBy;
        return (image, new PixelGrid(image.Width, image.Height, pattern.UmPerPixel, centre));
    }

    /// <summary>Null if the unit's field is off the image, or is too large or too small for it.</summary>
    private FieldWeights? WeightsOf(int unit, PixelGrid grid)
    {
        if (!cachedWeights.TryGetValue((unit, grid), out var weights))
        {
            weights = ComputeWeights(unit, grid);
            cachedWeights.Add((unit, grid), weights);
        }
        return weights;
    }

    private FieldWeights? ComputeWeights(int unit, PixelGrid grid)
    {
        var field = set.Known.Of<ReceptiveField>(unit)!;
        if (convention == ImageConvention.Liu)
            return FieldWeights.Liu(field.Shape, grid);

        // Only the parametric fit can have a surround. Without it, the field is its centre alone.
        var parametric = set.Known.Of<ParametricField>(unit);
        return FieldWeights.Karamanlis(
            parametric?.Shape ?? field.Shape,
            grid,
            surroundStrength: parametric?.SurroundStrength?.Value ?? 0,
            surroundScale: parametric?.SurroundScale?.Value ?? 1
        );
    }
}
