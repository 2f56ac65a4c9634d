namespace Rig.Models.Cells;

/// <summary>The formulas that <see cref="CentreSurroundKind"/> gives, and their derivatives.</summary>
/// <remarks>
/// The parameters of every kind start with ε. In the independent model, those of the two regions' nonlinearities
/// follow. In the other two, those of the output nonlinearity come next, and then those that form its input.
/// </remarks>
internal static class CentreSurroundCurve
{
    /// <summary>The index of ε, the constant.</summary>
    public const int Epsilon = 0;

    /// <summary>The index at which the first nonlinearity's α, β and γ start.</summary>
    public const int FirstNonlinearity = 1;

    /// <summary>
    /// The index that follows the first nonlinearity's parameters. In the shared model it is that of w.
    /// </summary>
    public const int AfterFirstNonlinearity = FirstNonlinearity + CumulativeGaussian.ParameterCount;

    /// <summary>
    /// Returns the response to one value of each filtered stimulus, and writes its derivative by each parameter to the
    /// gradient.
    /// </summary>
    public static double Evaluate(
        CentreSurroundKind kind,
        ReadOnlySpan<double> parameters,
        double centre,
        double surround,
        Span<double> gradient
    )
    {
        gradient[Epsilon] = 1;
        var otherParameters = parameters[FirstNonlinearity..];
        var otherGradient = gradient[FirstNonlinearity..];
        var evoked =
            kind == CentreSurroundKind.Independent
                ? SumOfNonlinearities(otherParameters, centre, surround, otherGradient)
                : NonlinearityOfSum(kind, otherParameters, centre, surround, otherGradient);
        return parameters[Epsilon] + evoked;
    }

    /// <summary>N(c + w·s) for the shared model, or N(Nc(c) + Ns(s)) for the stacked one.</summary>
    private static double NonlinearityOfSum(
        CentreSurroundKind kind,
        ReadOnlySpan<double> parameters,
        double centre,
        double surround,
        Span<double> gradient
    )
    {
        var inputParameters = parameters[CumulativeGaussian.ParameterCount..];
        var inputGradient = gradient[CumulativeGaussian.ParameterCount..];
        var input =
            kind == CentreSurroundKind.Shared
                ? WeightedSum(inputParameters, centre, surround, inputGradient)
                : SumOfNonlinearities(inputParameters, centre, surround, inputGradient);
        var output = CumulativeGaussian.Evaluate(parameters, input, gradient);

        // The chain rule needs the derivative of N by its input, which is β times its derivative by γ.
        var outputByInput = parameters[CumulativeGaussian.Beta] * gradient[CumulativeGaussian.Gamma];
        for (var i = 0; i < inputGradient.Length; i++)
            inputGradient[i] *= outputByInput;
        return output;
    }

    /// <summary>c + w·s, whose only parameter is w.</summary>
    private static double WeightedSum(
        ReadOnlySpan<double> parameters,
        double centre,
        double surround,
        Span<double> gradient
    )
    {
        var surroundWeight = parameters[0];
        gradient[0] = surround;
        return centre + (surroundWeight * surround);
    }

    /// <summary>Nc(c) + Ns(s), whose parameters are those of Nc and then those of Ns.</summary>
    private static double SumOfNonlinearities(
        ReadOnlySpan<double> parameters,
        double centre,
        double surround,
        Span<double> gradient
    )
    {
        const int SurroundStart = CumulativeGaussian.ParameterCount;

        var fromCentre = CumulativeGaussian.Evaluate(parameters, centre, gradient);
        var fromSurround = CumulativeGaussian.Evaluate(
            parameters[SurroundStart..],
            surround,
            gradient[SurroundStart..]
        );
        return fromCentre + fromSurround;
    }
}
