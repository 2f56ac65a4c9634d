using MathNet.Numerics;

namespace Rig.Models.Cells;

/// <summary>
/// The sigmoid nonlinearity N(x) = α·Φ(βx + γ), where Φ is the standard normal distribution function.
/// </summary>
internal static class CumulativeGaussian
{
    /// <summary>The index of α, the height of the sigmoid.</summary>
    public const int Alpha = 0;

    /// <summary>The index of β, the gain of the input.</summary>
    public const int Beta = 1;

    /// <summary>The index of γ, the offset that is added to the input after its gain.</summary>
    public const int Gamma = 2;

    /// <summary>The number of parameters of one nonlinearity.</summary>
    public const int ParameterCount = 3;

    /// <summary>Φ(z), which rises from 0 to 1 and is 0.5 at z = 0.</summary>
    public static double Phi(double z) => 0.5 * SpecialFunctions.Erfc(-z / Constants.Sqrt2);

    /// <summary>Returns N(x), and writes its derivatives by α, β and γ to the start of the gradient.</summary>
    public static double Evaluate(ReadOnlySpan<double> parameters, double x, Span<double> gradient)
    {
        var z = (parameters[Beta] * x) + parameters[Gamma];
        var phi = Phi(z);
        var byZ = parameters[Alpha] * Constants.InvSqrt2Pi * Math.Exp(-z * z / 2);

        gradient[Alpha] = phi;
        gradient[Beta] = byZ * x;
        gradient[Gamma] = byZ;
        return parameters[Alpha] * phi;
    }
}
