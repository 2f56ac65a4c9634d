using MathNet.Numerics.Distributions;

namespace Rig.Models;

/// <summary>A measured value and its uncertainty: 10 ± 2 has 95% bounds of 6.08 and 13.92.</summary>
public readonly record struct Estimate(double Value, double StandardError)
{
    /// <summary>Set when the error comes from the scatter of a few trials, which widens the bounds (Student's t).</summary>
    public int? DegreesOfFreedom { get; init; }

    public double Lower95 => Value - HalfWidth95;

    public double Upper95 => Value + HalfWidth95;

    private double HalfWidth95 =>
        StandardError * (DegreesOfFreedom is { } n ? StudentT.InvCDF(0, 1, n, 0.975) : 1.959964);

    public override string ToString() => $"{Value:0.###} ± {StandardError:0.###}";
}
