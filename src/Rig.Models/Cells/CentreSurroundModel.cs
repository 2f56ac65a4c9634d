namespace Rig.Models.Cells;

/// <summary>Where the nonlinearities N(x) = α·Φ(βx + γ) lie, for filtered centre and surround stimuli c and s (Turner 2017, 4.5.6).</summary>
public enum CentreSurroundKind
{
    /// <summary>ε + Nc(c) + Ns(s). Parameters: ε, then α, β, γ of each.</summary>
    Independent,

    /// <summary>ε + N(c + w·s). Parameters: ε, α, β, γ, w.</summary>
    Shared,

    /// <summary>ε + N(Nc(c) + Ns(s)). Parameters: ε, then α, β, γ of N, Nc and Ns.</summary>
    Stacked,
}

/// <param name="Parameters">For c and s scaled to an SD of 1.</param>
/// <param name="Predicted">The response in each held-out bin.</param>
public sealed record CentreSurroundModel(
    CentreSurroundKind Kind,
    IReadOnlyList<Estimate> Parameters,
    double HeldOutR2,
    IReadOnlyList<double> Predicted
)
{
    internal static double Evaluate(
        CentreSurroundKind kind,
        ReadOnlySpan<double> p,
        double centre,
        double surround,
        Span<double> gradient
    )
    {
        gradient[0] = 1;
        if (kind == CentreSurroundKind.Independent)
            return p[0] + Pair(p[1..], centre, surround, gradient[1..]);
        gradient[4] = surround;
        var input =
            kind == CentreSurroundKind.Shared
                ? centre + (p[4] * surround)
                : Pair(p[4..], centre, surround, gradient[4..]);
        var output = CumulativeGaussian.Evaluate(p[1..], input, gradient[1..]);
        for (var i = 4; i < p.Length; i++)
            gradient[i] *= p[2] * gradient[3];
        return p[0] + output;
    }

    private static double Pair(ReadOnlySpan<double> p, double centre, double surround, Span<double> gradient) =>
        CumulativeGaussian.Evaluate(p, centre, gradient) + CumulativeGaussian.Evaluate(p[3..], surround, gradient[3..]);
}
