using Rig.Core;

namespace Rig.Simulation.Retina;

/// <summary>The long and short axes of a receptive field, which are turned by some angle on the retina.</summary>
/// <param name="angleDeg">The direction of the long axis, anticlockwise from +x.</param>
internal readonly struct FieldAxes(double angleDeg)
{
    private readonly (double Sin, double Cos) rotation = double.SinCosPi(angleDeg / 180);

    /// <summary>Returns the cosine of the angle between a displacement and the long axis.</summary>
    public double CosineWithLongAxis(PointUm displacement) =>
        AlongLongAxisUm(displacement) / displacement.DistanceTo(default);

    /// <summary>Returns the height of an elliptical Gaussian, whose peak is 1, at an offset from its centre.</summary>
    public double Gaussian(PointUm offset, double longSigmaUm, double shortSigmaUm)
    {
        var longSigmas = AlongLongAxisUm(offset) / longSigmaUm;
        var shortSigmas = AlongShortAxisUm(offset) / shortSigmaUm;
        return Math.Exp(-0.5 * (Math.Pow(longSigmas, 2) + Math.Pow(shortSigmas, 2)));
    }

    private double AlongLongAxisUm(PointUm offset) => (offset.X * rotation.Cos) + (offset.Y * rotation.Sin);

    private double AlongShortAxisUm(PointUm offset) => (offset.Y * rotation.Cos) - (offset.X * rotation.Sin);
}
