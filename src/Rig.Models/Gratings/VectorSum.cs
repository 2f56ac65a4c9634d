using System.Numerics;

namespace Rig.Models.Gratings;

/// <summary>Adds responses to directions of motion as vectors, for a <see cref="DirectionTuning"/>.</summary>
/// <remarks>Vectors are complex numbers. The sum's length is a selectivity index, and its angle a preference.</remarks>
/// <param name="anglesDeg">The directions, anticlockwise from +x.</param>
/// <param name="angleMultiple">1 for direction, or 2 for orientation, where opposite directions count as one.</param>
internal sealed class VectorSum(IEnumerable<double> anglesDeg, int angleMultiple)
{
    private readonly Complex[] unitVectors =
    [
        .. anglesDeg.Select(angle => Complex.FromPolarCoordinates(1, angleMultiple * double.DegreesToRadians(angle))),
    ];

    /// <summary>The length of the unit vectors' sum, which is 0 if they are evenly spaced.</summary>
    public double Imbalance => unitVectors.Aggregate(Complex.Add).Magnitude;

    /// <summary>The sum for one response to each direction, divided by the responses' total size.</summary>
    public Complex Of(double[] responses)
    {
        var sum = Complex.Zero;
        var totalSize = 0.0;
        for (var i = 0; i < responses.Length; i++)
        {
            sum += responses[i] * unitVectors[i];
            totalSize += Math.Abs(responses[i]);
        }
        return totalSize > 0 ? sum / totalSize : sum;
    }

    /// <summary>The angle on the retina that an angle of the sum stands for.</summary>
    /// <param name="phaseRadians">The angle of the sum.</param>
    /// <param name="scatterRadians">Gives that angle's standard error and degrees of freedom.</param>
    public Estimate AngleDeg(double phaseRadians, Estimate scatterRadians)
    {
        var phaseDeg = (double.RadiansToDegrees(phaseRadians) + 360) % 360;
        return scatterRadians with
        {
            Value = phaseDeg / angleMultiple,
            StandardError = double.RadiansToDegrees(scatterRadians.StandardError) / angleMultiple,
        };
    }
}
