namespace Rig.Models.Cells;

/// <summary>
/// Where the nonlinearities lie in a model of centre and surround (Turner 2017, 4.5.6). In the formulas, c and s are
/// the filtered centre and surround stimuli, ε is a constant, and each N(x) is a sigmoid α·Φ(βx + γ).
/// </summary>
public enum CentreSurroundKind
{
    /// <summary>
    /// Each region has its own nonlinearity: ε + Nc(c) + Ns(s). The parameters are ε, then α, β and γ of Nc and of Ns.
    /// </summary>
    Independent,

    /// <summary>
    /// The regions are summed before one nonlinearity: ε + N(c + w·s). The parameters are ε, α, β, γ and w.
    /// </summary>
    Shared,

    /// <summary>
    /// There are nonlinearities both before and after the sum: ε + N(Nc(c) + Ns(s)). The parameters are ε, then α, β
    /// and γ of N, of Nc and of Ns.
    /// </summary>
    Stacked,
}
