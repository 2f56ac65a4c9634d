using Rig.Core;

namespace Rig.Simulation.Retina;

/// <summary>The place and size that an uneven receptive field really has.</summary>
/// <param name="Centroid">The mean place on the retina, weighted by the centre's sensitivity.</param>
/// <param name="DiameterUm">The 2σ diameter of the round Gaussian whose covariance has the same determinant.</param>
internal readonly record struct FieldMoments(PointUm Centroid, double DiameterUm)
{
    private const double SigmasPerDiameter = 4;

    /// <summary>Measures a field from the bipolar cells that feed it, whose weights must sum to 1.</summary>
    public static FieldMoments Of(IReadOnlyList<(PointUm Place, double Weight)> inputs)
    {
        var x = inputs.Sum(input => input.Weight * input.Place.X);
        var y = inputs.Sum(input => input.Weight * input.Place.Y);

        const double blurUm2 = BipolarMosaic.SigmaUm * BipolarMosaic.SigmaUm;
        var varianceX = blurUm2 + inputs.Sum(input => input.Weight * Math.Pow(input.Place.X - x, 2));
        var varianceY = blurUm2 + inputs.Sum(input => input.Weight * Math.Pow(input.Place.Y - y, 2));
        var covariance = inputs.Sum(input => input.Weight * (input.Place.X - x) * (input.Place.Y - y));
        var determinant = (varianceX * varianceY) - (covariance * covariance);
        return new FieldMoments(new PointUm(x, y), SigmasPerDiameter * Math.Sqrt(Math.Sqrt(determinant)));
    }
}
