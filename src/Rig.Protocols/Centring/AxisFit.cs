using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>What is known of a field's centre on one axis.</summary>
/// <param name="Profile">The field, as the means of the posterior.</param>
/// <param name="ErrorUm">The standard error of its centre.</param>
/// <param name="MedianUm">An edge here halves the places where the centre may be.</param>
/// <param name="IsBracketed">The centre very probably lies between the outermost places that were tried.</param>
/// <param name="Gain">The imbalance for each unit of <see cref="FieldProfile.Excess"/>.</param>
/// <param name="Imbalances">What was fitted.</param>
internal sealed record AxisFit(
    FieldProfile Profile,
    double ErrorUm,
    double MedianUm,
    bool IsBracketed,
    double Gain,
    IReadOnlyList<Imbalance> Imbalances
)
{
    /// <summary>The centre on this axis, with its standard error.</summary>
    public Estimate CentreUm => new(Profile.CentreUm, ErrorUm);

    /// <summary>How many pairs of bars were shown on this axis.</summary>
    public int BarPairs => Imbalances.Count(imbalance => imbalance.Pair.IsBars);
}
