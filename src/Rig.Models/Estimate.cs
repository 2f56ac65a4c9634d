using MathNet.Numerics.Distributions;

namespace Rig.Models;

/// <summary>A measured value and its uncertainty: 10 ± 2 has 95% bounds of 6.08 and 13.92.</summary>
/// <param name="Value">The best estimate, in the units of the quantity that was measured.</param>
/// <param name="StandardError">In the same units as the value. It is infinite if the data leave the value open.</param>
public readonly record struct Estimate(double Value, double StandardError)
{
    // A 95% interval leaves 2.5% of the distribution above its upper bound.
    private const double UpperBoundProbability = 0.975;
    private const double NormalQuantileAtUpperBound = 1.959964;

    /// <summary>
    /// Set when the error comes from the scatter of a few trials. The bounds then follow Student's t distribution,
    /// which widens them. If it is null, they follow the normal distribution.
    /// </summary>
    public int? DegreesOfFreedom { get; init; }

    /// <summary>The lower bound of the 95% confidence interval.</summary>
    public double Lower95 => Value - HalfWidth95;

    /// <summary>The upper bound of the 95% confidence interval.</summary>
    public double Upper95 => Value + HalfWidth95;

    private double HalfWidth95
    {
        get
        {
            if (DegreesOfFreedom is not int freedom)
                return StandardError * NormalQuantileAtUpperBound;
            return StandardError * StudentT.InvCDF(location: 0, scale: 1, freedom, UpperBoundProbability);
        }
    }

    /// <summary>The value and its standard error, to at most three decimal places: "10.25 ± 2".</summary>
    public override string ToString() => $"{Value:0.###} ± {StandardError:0.###}";

    /// <summary>This estimate multiplied by a factor that is known exactly, as in a change of units.</summary>
    internal Estimate MultipliedBy(double factor) =>
        this with
        {
            Value = factor * Value,
            StandardError = Math.Abs(factor) * StandardError,
        };
}
